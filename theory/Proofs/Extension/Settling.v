(** Each variable that settles changes finitely often, in any run, fair or not.

    Once the earlier variables stand still, give a weight to each frame that may change [x].
    No step raises the multiset of weights, and each change of [x] that is not free lowers it. *)

From Obligo Require Export Proofs.Extension.Invariants.

Section Settling.
  Context {D : declarations} (r : run) (Infinite : infinite all_rules r).
  Local Notation changes_at n := (changes (store r n) (store r (S n))).

  Section OneVariable.
    Context (x : variable) (calm_from : nat).
    Context (Earlier : forall n y, calm_from <= n -> place y < place x -> ~ changes_at n y) (Settles : In x settling).

    (** An iteration that has changed [x] is the last at its measure, unless it began before the calm. *)
    Definition weight (f : frame) :=
      (rank f, (measure f, (2 * (calm_from - began f) + (if changed f x then 0 else 1),
                            if changed f x then steps_left f else 0))).
    Definition lighter := lex falls (lex falls (lex lt lt)).
    Definition weights_of (f : frame) := if writes f x then [weight f] else [].
    Definition weights (th : thread) := flat_map weights_of (frames th).

    Lemma goes_on_weight f f' touched : goes_on f f' touched ->
      writes f' x = writes f x /\ (lighter (weight f') (weight f) \/ weight f' = weight f /\ ~ touched x).
    Proof.
      intros [(Rank & Writes & Measure & _ & Began) Less _ Counts]. split; [now rewrite Writes |].
      specialize (Counts x). unfold weight. rewrite Rank, Measure, Began. destruct (changed f' x).
      - left. do 2 (right; split; auto). unfold lex; cbn. destruct (changed f x); lia.
      - right. destruct (changed f x); intuition discriminate.
    Qed.

    Lemma goes_round_weight n th f f' : goes_round all_rules r n th f f' ->
      writes f' x = writes f x /\ (lighter (weight f') (weight f) \/ weight f' = weight f).
    Proof.
      intros (Rank & Writes & Began & J). split; [now rewrite Writes |]. unfold weight. rewrite Rank.
      destruct J as [F | -> Order _]; [left; right; split; auto; now left |].
      destruct (Nat.lt_ge_cases (began f) calm_from).
      - left. do 2 (right; split; auto). left. cbn. destruct (changed f' x); lia.
      - replace (calm_from - began f') with (calm_from - began f) by lia. destruct (changed f x) eqn:C.
        + destruct (Order eq_refl x Settles C) as (y & P & k & K & Y). destruct (Earlier k y); auto; lia.
        + destruct (changed f' x); auto. left. do 2 (right; split; auto). left. cbn. lia.
    Qed.

    Lemma top_frame f f' rest (calm : Prop) :
      writes f' x = writes f x -> lighter (weight f') (weight f) \/ weight f' = weight f /\ calm ->
      (writes f x = false -> calm) ->
      replaced lighter (weights_of f' ++ rest) (weights_of f ++ rest) \/ weights_of f' = weights_of f /\ calm.
    Proof.
      unfold weights_of. intros -> H Calm. destruct (writes f x); auto. destruct H as [H | [-> H]]; auto.
      left. exists (weight f), [weight f'], rest. auto.
    Qed.

    Lemma goes_on_weights f f' touched rest : goes_on f f' touched ->
      replaced lighter (weights_of f' ++ rest) (weights_of f ++ rest) \/ weights_of f' = weights_of f /\ ~ touched x.
    Proof.
      intros G. destruct (goes_on_weight _ _ _ G). apply top_frame; auto. intros W T%G. congruence.
    Qed.

    Lemma starts_weights n f f' g rest l : starts n f f' g -> Permutation l (weights_of g ++ weights_of f' ++ rest) ->
      replaced lighter l (weights_of f ++ rest) \/ weights_of g = [] /\ weights_of f' = weights_of f.
    Proof.
      intros (G & Rank & _) P. unfold weights_of at 1 in P. unfold weights_of at 2. destruct (writes g x) eqn:W.
      - left. destruct (goes_on_weight _ _ _ G) as [E [H | [_ []]]]; auto.
        unfold weights_of in *. rewrite E, (within_writes _ _ _ G x W) in *.
        exists (weight f), [weight g; weight f'], rest. repeat split; auto.
        constructor; [now left | auto].
      - destruct (goes_on_weights _ _ _ rest G) as [(w & ys & k & ? & ? & ?) | []]; auto.
        left. exists w, ys, k. now rewrite P.
    Qed.

    Lemma move_weights n th th' children : move all_rules r n th th' children ->
      replaced lighter (weights th' ++ flat_map weights children) (weights th) \/
      weights th' = weights th /\ flat_map weights children = [] /\ ~ changed_at_a_cost r n x.
    Proof.
      intros M.
      assert (Still : store r (S n) = store r n -> ~ changed_at_a_cost r n x) by (intros E [[_ []] _]; now rewrite E).
      destruct M as [? ? ? ? ? ? G | ? ? ? ? ? ? ? G | ? ? ? ? ? ? ? ? ? G | ? ? ? ? ? ? G | | ? ? ? ? ? ? ? G
                    | ? ? ? ? ? ? ? G | ? ? ? ? ? ? ? ? G];
        unfold weights; cbn [frames flat_map]; rewrite ?app_nil_r; set (rest := flat_map weights_of fs).
      1, 6-8: destruct (goes_on_weights _ _ _ rest G) as [| [-> ?]]; auto.
      - destruct (starts_weights _ _ _ _ rest _ G (Permutation_refl _)) as [| [-> ->]]; auto.
      - destruct (starts_weights _ _ _ _ rest _ G (Permutation_app_comm _ _)) as [| [-> ->]]; auto.
      - destruct (goes_round_weight _ _ _ _ G) as [W Light].
        destruct (top_frame f f' rest True W) as [| [-> _]]; tauto.
      - unfold weights_of. destruct (writes f x); auto.
        left. exists (weight f), [], rest. auto.
    Qed.

    Lemma costly_changes_stop : from_some_time (fun n => ~ changed_at_a_cost r n x).
    Proof.
      apply (stops_falling (replaced lighter) (fun n => flat_map weights (pool r n))).
      { apply replaced_wf. repeat apply lex_wf; auto using falls_wf, lt_wf. }
      exists 0. intros n _.
      destruct (infinite_moves r n Infinite) as (a & th & b & th' & children & -> & _ & M & ->).
      rewrite !flat_map_app. cbn [flat_map]. rewrite flat_map_app.
      destruct (move_weights _ _ _ _ M) as [H | (-> & -> & H)]; [left | right].
      - now apply replaced_within.
      - now rewrite app_nil_r.
    Qed.

    Lemma changes_stop : from_some_time (fun n => ~ changes_at n x).
    Proof.
      apply (stops_falling lt (fun n => match read (store r n) x with Int z => Z.to_nat z | Other _ => 0 end) _ lt_wf).
      destruct costly_changes_stop as [N H]. exists N. intros n L.
      destruct (classic (read (store r (S n)) x = read (store r n) x)) as [E | C].
      - right. rewrite E. split; auto. now intros [].
      - left. assert (F : falls_freely (store r n) (store r (S n)) x) by (apply NNPP; intro; now apply (H n L)).
        destruct F as (old & new & -> & -> & F). lia.
    Qed.
  End OneVariable.

  Theorem variables_settle : from_some_time (fun n => forall x, ~ changes_at n x).
  Proof.
    assert (Each : forall x, In x settling -> from_some_time (fun n => ~ changes_at n x)).
    { intros x. induction x as [x IH] using (well_founded_ind (wf_inverse_image _ _ _ place lt_wf)). intros I.
      destruct (all_from_some_time (fun y n => place y < place x -> ~ changes_at n y) settling) as [N H].
      - intros y Iy. destruct (Nat.lt_ge_cases (place y) (place x)) as [L | L]; [| exists 0; lia].
        destruct (IH y L Iy) as [N H]. exists N. auto.
      - apply (changes_stop x N); auto. intros n y L P C. now apply (H n L y (proj1 C)). }
    destruct (all_from_some_time _ _ Each) as [N H]. exists N. intros n L x C. now apply (H n L x (proj1 C)).
  Qed.
End Settling.
