(** A program terminates exactly if some thread can reach an [Exit], or none can reach a [Loop]. *)

From Coq Require Export Arith Bool Lia.
From Obligo Require Export Paper.Logic.

Fixpoint returns (c : command) : bool :=
  match c with Exit | Loop => false | Fork _ => true | Seq a b => returns a && returns b end.

(** The thread or a descendant comes to an [Exit], if [goal] is true, or to a [Loop], if it is false. *)
Fixpoint reaches (goal : bool) (c : command) : bool :=
  match c with
  | Exit => goal
  | Loop => negb goal
  | Fork c => reaches goal c
  | Seq a b => reaches goal a || returns a && reaches goal b
  end.
Notation exits := (reaches true).
Notation spins := (reaches false).

Definition thread_reaches goal : continuation -> bool := fold_right (fun c rest => reaches goal c || returns c && rest) false.
Definition pool_reaches goal (P : pool) : bool := existsb (fun x => thread_reaches goal (snd x)) P.

Fixpoint size (c : command) : nat :=
  match c with Exit | Loop => 1 | Fork c => 2 + size c | Seq a b => 1 + size a + size b end.
Definition pool_size : pool -> nat := fold_right (fun x rest => 1 + fold_right (fun c n => size c + n) 0 (snd x) + rest) 0.

Lemma pool_size_app P Q : pool_size (P ++ Q) = pool_size P + pool_size Q.
Proof. induction P; cbn; auto. fold pool_size. lia. Qed.

Definition spinning (x : nat * continuation) : Prop := exists K, snd x = Loop :: K.

Lemma step_shrinks P t P' : pool_step P t P' ->
  pool_size P' < pool_size P \/ P' = P /\ exists K, In (t, Loop :: K) P.
Proof.
  destruct 1 as [P Q t K K' children [] | |]; cbn [map]; rewrite ?app_nil_r; [right; eauto with datatypes | left ..];
    repeat (rewrite ?pool_size_app; cbn; fold pool_size); lia.
Qed.

Lemma step_keeps_reach goal P t P' : pool_step P t P' ->
  P' = [] /\ pool_reaches true P = true \/ pool_reaches goal P' = pool_reaches goal P /\
    forall u, In u (threads P) -> u = t \/ In u (threads P').
Proof.
  unfold pool_reaches, threads.
  destruct 1 as [P Q t K K' children S | |]; [right | left | right]; split; auto;
    repeat (rewrite ?existsb_app, ?map_app; cbn); auto using orb_true_r.
  - f_equal. destruct S; cbn; fold (thread_reaches goal); destruct (existsb _ Q), (thread_reaches goal K); auto;
      repeat match goal with |- context [reaches ?g ?c] => destruct (reaches g c) | |- context [returns ?c] => destruct (returns c) end;
      now destruct goal.
  - intros u. rewrite !in_app_iff. cbn. rewrite in_app_iff. tauto.
  - intros u. rewrite !in_app_iff. cbn. intuition.
Qed.

Lemma step_keeps_numbers_apart P t P' : pool_step P t P' -> NoDup (threads P) -> NoDup (threads P').
Proof.
  destruct 1 as [P Q t K K' children S | |]; intros N.
  - assert (Fresh : forall R, ~ In (fresh R) (threads R)).
    { intros R I. pose proof (proj1 (list_max_le (threads R) _) (le_n _)) as Max.
      rewrite Forall_forall in Max. apply Max in I. unfold fresh in I. lia. }
    specialize (Fresh (P ++ (t, K) :: Q)). revert Fresh. generalize (fresh (P ++ (t, K) :: Q)). intros new Fresh.
    unfold threads in *. rewrite app_comm_cons, app_assoc, !map_app in *.
    destruct S; cbn in *; rewrite ?app_nil_r; auto.
    eapply Permutation_NoDup; [apply Permutation_cons_append | now constructor].
  - constructor.
  - unfold threads in *. rewrite map_app in *. eapply NoDup_remove_1, N.
Qed.

Lemma one_thread_has_a_number (P : pool) t K K' : NoDup (threads P) -> In (t, K) P -> In (t, K') P -> K = K'.
Proof.
  induction P as [| x P IH]; cbn; [tauto |]. intros [New N]%NoDup_cons_iff [-> | I] [E | I']; subst; auto; try congruence.
  - now apply (in_map fst) in I'.
  - now apply (in_map fst) in I.
Qed.

Lemma all_spinning P : Forall spinning P -> P <> [] -> pool_reaches true P = false /\ pool_reaches false P = true.
Proof.
  intros F NonEmpty. split.
  - clear NonEmpty. induction F as [| x P [K E] _ IH]; auto. cbn. now rewrite E.
  - destruct F as [| x P [K E] _]; [easy |]. cbn. now rewrite E.
Qed.

Lemma one_thread goal t c : pool_reaches goal [(t, [c])] = reaches goal c.
Proof. cbn. now rewrite andb_false_r, !orb_false_r. Qed.

(** The pool shrinks until each step leaves it as it is. Then fairness says that all its threads spin. *)
Theorem exits_or_never_spins_terminates c : exits c = true \/ spins c = false -> terminates c.
Proof.
  intros Good main pools Start Run Fair.
  assert (NonEmpty : forall n, pools n <> []).
  { intros n. destruct (Run n) as [t []]; apply not_eq_sym, app_cons_not_nil. }
  assert (Kept : forall n, NoDup (threads (pools n)) /\ forall goal, pool_reaches goal (pools n) = reaches goal c).
  { induction n as [| n [N R]]; [rewrite Start; split; [now repeat constructor | intro; apply one_thread] |].
    destruct (Run n) as [t S]. split; [eauto using step_keeps_numbers_apart |]. intros goal.
    destruct (step_keeps_reach goal _ _ _ S) as [[[]%NonEmpty _] | [-> _]]. auto. }
  enough (G : forall bound n, ~ pool_size (pools n) < bound) by exact (G _ 0 (le_n _)).
  induction bound as [| bound IH]; intros n L; [lia |].
  assert (Same : forall m, n <= m -> pools m = pools n).
  { induction 1 as [| m _ E]; auto. destruct (Run m) as [t [Less | [-> _]]%step_shrinks]; auto.
    rewrite E in Less. destruct (IH (S m)). lia. }
  destruct (Kept n) as [N R], (all_spinning (pools n)) as [E S]; auto; [| rewrite R in *; destruct Good; congruence].
  apply Forall_forall. intros [t K] I. destruct (Fair n t (in_map fst _ _ I)) as (m & Lm & S).
  rewrite (Same m), (Same (Datatypes.S m)) in S by lia. apply step_shrinks in S as [| (_ & K' & I')]; [lia |].
  exists K'. eauto using one_thread_has_a_number.
Qed.

Lemma round_robin P : Forall spinning P -> P <> [] -> has_fair_schedule P.
Proof.
  intros F NonEmpty. assert (Some : length P <> 0) by now destruct P.
  exists (fun _ => P), (fun n => fst (nth (n mod length P) P (0, []))). repeat split.
  - intros n. pose proof (nth_In P (0, []) (Nat.mod_upper_bound n _ Some)) as I.
    destruct (nth _ _ _) as [t K]. destruct (proj1 (Forall_forall _ _) F _ I) as [K' E]. cbn in *. subst K.
    apply in_split in I as (A & B & ->). generalize (TP_Lift A B t _ _ _ (ST_Loop K')). cbn. now rewrite app_nil_r.
  - intros n t (x & <- & (i & L & <-)%(In_nth _ _ (0, [])))%in_map_iff.
    exists (i + n * length P). split; [nia |]. now rewrite Nat.mod_add, Nat.mod_small.
Qed.

Lemma one_step_earlier P t P' : pool_step P t P' -> (forall u, In u (threads P) -> u = t \/ In u (threads P')) ->
  has_fair_schedule P' -> has_fair_schedule P.
Proof.
  intros Step Stay (pools & schedule & <- & Run & Fair).
  exists (fun n => match n with 0 => P | S n => pools n end), (fun n => match n with 0 => t | S n => schedule n end).
  repeat split; [now intros [|] |]. intros [| n] u.
  - intros [-> | (m & _ & E)%Fair]%Stay; [now exists 0 | exists (S m); auto with arith].
  - intros (m & L & E)%Fair. exists (S m). auto with arith.
Qed.

Lemma spinning_or_shrinks P : Forall spinning P \/ exists t P', pool_step P t P' /\ pool_size P' < pool_size P.
Proof.
  assert (Cases : Forall spinning P \/ exists x, In x P /\ ~ spinning x).
  { induction P as [| [t K] P [F | (x & ? & ?)]]; eauto with datatypes.
    destruct K as [| []]; try (right; eexists; split; [now left | now intros []]). left. constructor; auto. now eexists. }
  destruct Cases as [| ([t K] & (A & B & ->)%in_split & Moves)]; auto. right. exists t.
  destruct K as [| []]; [| | destruct Moves; now eexists | |]; eexists.
  1: split; [apply TP_ThreadTerm |]. 2: split; [apply TP_Exit |]. 3, 4: split; [apply TP_Lift; constructor |].
  all: repeat (rewrite ?pool_size_app; cbn; fold pool_size); lia.
Qed.

Theorem spins_for_ever t c : exits c = false -> spins c = true -> has_fair_schedule [(t, [c])].
Proof.
  rewrite <- !(one_thread _ t). generalize ([(t, [c])] : pool). intros P.
  induction P as [P IH] using (well_founded_ind (well_founded_ltof (list (nat * continuation)) pool_size)). intros NoExit Spins.
  destruct (spinning_or_shrinks P) as [F | (u & P' & Step & Less)]; [apply round_robin; auto; now intros -> |].
  destruct (step_keeps_reach true _ _ _ Step) as [[] | [E Stay]], (step_keeps_reach false _ _ _ Step) as [[] | [S _]]; try congruence.
  apply (one_step_earlier _ _ _ Step Stay), IH; auto; congruence.
Qed.

Lemma schedule_diverges t c : has_fair_schedule [(t, [c])] -> ~ terminates c.
Proof.
  intros (pools & schedule & Start & Run & Fair) Ends. apply (Ends t pools Start); [intro; eauto |].
  intros n u (m & L & <-)%Fair. eauto.
Qed.
