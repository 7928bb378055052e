(** Ranks fall down the forks. So what is handed down comes to rest, and an infinite run has a thread that never ends. *)

From Obligo Require Export Proofs.Extension.Invariants.

Section Forks.
  Context {D : declarations} (r : run) (Infinite : infinite all_rules r).
  Local Notation move := (move all_rules r).

  Definition for_ever (t : nat) (P : nat -> thread -> Prop) : Prop :=
    from_some_time (fun n => exists th, thread_at r n t th /\ P n th).
  Definition never_ends (t : nat) : Prop := for_ever t (fun _ => alive).

  (** [None] is above all ranks. *)
  Definition lower (a b : option tuple) : Prop :=
    match a, b with Some a, Some b => falls a b | Some _, None => True | None, _ => False end.

  Lemma lower_wf : well_founded lower.
  Proof.
    assert (H : forall a, Acc lower (Some a)).
    { intros a. induction (falls_wf a) as [a _ IH]. constructor. intros [b |]; cbn; [auto | tauto]. }
    intros [a |]; auto. constructor. intros [b |]; cbn; [auto | tauto].
  Qed.

  Definition under (bound : option tuple) (th : thread) : Prop := Forall (fun f => lower (Some (rank f)) bound) (frames th).

  Lemma under_top th : under None th.
  Proof. now apply Forall_forall. Qed.

  Lemma move_under n th th' children bound : move n th th' children -> under bound th ->
    under bound th' /\ forall x, In x children -> exists b, lower b bound /\ under b x.
  Proof.
    assert (Same : forall f f' T, goes_on f f' T -> rank f' = rank f) by (intros ? ? ? G; apply G).
    unfold under. destruct 1 as [| ? ? ? ? ? ? _ (G & F & _) | ? ? ? ? ? ? ? ? _ (G & F & _) | ? ? ? ? ? _ [E _] | | | |];
      cbn [frames]; intros [Top Rest]%Forall_cons_iff; split; try (now intros x []); auto;
      repeat apply Forall_cons; auto; try (erewrite Same by eassumption; assumption).
    - destruct bound; cbn in *; eauto using falls_trans.
    - intros x [<- | []]. exists (Some (rank f)). repeat constructor; auto.
    - now rewrite E.
  Qed.

  Lemma steps n : exists th th' children, stepped r n th th' children.
  Proof. now apply step_at, infinite_moves. Qed.

  Lemma thread_steps n t th : thread_at r n t th ->
    t <> mover r n /\ thread_at r (S n) t th \/ t = mover r n /\ exists th' children, stepped r n th th' children.
  Proof.
    intros At. destruct (steps n) as (x & th' & children & S).
    destruct (Nat.eq_dec t (mover r n)) as [-> | N]; [right | left; split; auto; now apply S].
    pose proof (mover_before _ _ _ _ _ S). replace th with x by (unfold thread_at in *; congruence). eauto.
  Qed.

  Lemma comes_to_rest (P : thread -> Prop) from :
    (forall n th th' children, from <= n -> move n th th' children -> P th -> exists x, In x (th' :: children) /\ P x) ->
    forall n th, from <= n -> In th (pool r n) -> P th -> exists t, for_ever t (fun _ => P).
  Proof.
    intros Passes n th L [t At]%In_nth_error HP. apply NNPP. intros Never.
    generalize (under_top th). generalize (@None tuple). intros bound. revert n t th L At HP.
    induction (lower_wf bound) as [bound _ IH]. intros n t th L At HP U.
    assert (Stays : forall m, n <= m -> exists x, thread_at r m t x /\ P x /\ under bound x).
    { induction 1 as [| m Lm (x & Ax & Px & Ux)]; eauto.
      destruct (thread_steps _ _ _ Ax) as [[] | (-> & x' & children & S)]; eauto.
      destruct (move_under _ _ _ _ _ (moved _ _ _ _ _ S) Ux) as [U' Children].
      destruct (Passes m x x' children) as (y & [<- | I] & Py); auto; [lia | apply S | exists x'; split; auto; apply S |].
      destruct (Children y I) as (b & Lb & Ub), (children_join _ _ _ _ _ S y I) as [u Au].
      destruct (IH b Lb (Datatypes.S m) u y); auto. lia. }
    apply Never. exists t, n. intros m (x & ? & ? & _)%Stays. eauto.
  Qed.

  Lemma mover_is_alive n th th' children : move n th th' children -> alive th.
  Proof. now destruct 1. Qed.

  Lemma ends_for_good t : ~ never_ends t -> forall n th, thread_at r n t th ->
    exists left, forall m x, n + left <= m -> thread_at r m t x -> ~ alive x.
  Proof.
    intros Ends n th At.
    assert (There : forall m, n <= m -> exists x, thread_at r m t x).
    { induction 1 as [| m _ [x Ax]]; eauto.
      destruct (thread_steps _ _ _ Ax) as [[] | (-> & x' & ? & S)]; eauto. exists x'. apply S. }
    assert (exists k x, n <= k /\ thread_at r k t x /\ ~ alive x) as (k & x & L & Ax & Ended).
    { apply NNPP. intros N. apply Ends. exists n. intros m L. destruct (There m L) as [x Ax].
      exists x. split; auto. apply NNPP. intro. apply N. eauto. }
    assert (Stays : forall m, k <= m -> thread_at r m t x).
    { induction 1 as [| m _ Am]; auto. destruct (thread_steps _ _ _ Am) as [[] | (_ & ? & ? & S)]; auto.
      destruct Ended. eapply mover_is_alive, S. }
    exists k. intros m y Lm Ay. specialize (Stays m). replace y with x; auto.
    unfold thread_at in *. rewrite Stays in Ay by lia. congruence.
  Qed.

  (** If all end, weigh each thread by its rank and the time that it has left. *)
  Lemma some_thread_never_ends : exists t, never_ends t.
  Proof.
    apply NNPP. intros AllEnd. assert (Ends := fun t => ends_for_good t (fun H => AllEnd (ex_intro _ t H))).
    pose (lighter := fun a b : nat * (option tuple * nat) => lex lower lt (snd a) (snd b)).
    pose (gone t k := forall m x, k <= m -> thread_at r m t x -> ~ alive x).
    enough (G : forall l n, ~ forall t th, thread_at r n t th -> exists b left, In (t, (b, left)) l /\ under b th /\ gone t (n + left)).
    { destruct (Infinite 0) as [(f & l & P & _) _].
      destruct (Ends 0 0 (Thread [f] None [] l)) as [left H]; [unfold thread_at; now rewrite P |].
      apply (G [(0, (None, left))] 0). intros [| t] th At; [exists None, left; auto using under_top with datatypes |].
      unfold thread_at in At. rewrite P in At. now destruct t. }
    assert (W : well_founded (replaced lighter)).
    { apply replaced_wf, (wf_inverse_image _ _ (lex lower lt) snd), lex_wf; auto using lower_wf, lt_wf. }
    intros l. induction (W l) as [l _ IH]. intros n Covers.
    destruct (steps n) as (th & th' & children & [M Before After _ Join Others]).
    destruct (Covers _ _ Before) as (b & [| left] & I & U & Gone).
    { apply (Gone n th); [lia | auto | eauto using mover_is_alive]. }
    destruct (move_under _ _ _ _ _ M U) as [U' Children]. apply in_split in I as (l1 & l2 & ->).
    assert (exists new, Forall (fun y => lighter y (mover r n, (b, S left))) new /\
      forall x, children = [x] -> thread_at r (S n) (length (pool r n)) x ->
        exists b' k, In (length (pool r n), (b', k)) new /\ under b' x /\ gone (length (pool r n)) (S n + k)) as (new & Light & New).
    { destruct (classic (exists x, children = [x] /\ thread_at r (S n) (length (pool r n)) x)) as [(x & -> & Ax) | N].
      - destruct (Children x (in_eq _ _)) as (b' & Lb & Ub), (Ends _ _ _ Ax) as [k Hk].
        exists [(length (pool r n), (b', k))]. split; [now repeat constructor |].
        intros y [= <-] _. exists b', k. auto with datatypes.
      - exists []. split; auto. intros x E Ax. destruct N. eauto. }
    apply (IH (((mover r n, (b, left)) :: new) ++ l1 ++ l2)) with (n := S n).
    - exists (mover r n, (b, S left)), ((mover r n, (b, left)) :: new), (l1 ++ l2).
      split; [symmetry; apply Permutation_middle |]. split; auto. constructor; auto. right. cbn. auto.
    - intros t x Ax. destruct (Others t x Ax) as [[-> ->] | [[N Old] | [-> E]]].
      + exists b, left. repeat split; [now left | auto |]. intros m y L. apply Gone. lia.
      + destruct (Covers t x Old) as (b' & k & I & Ub & G). exists b', k. repeat split; auto.
        * rewrite !in_app_iff in *. destruct I as [| [|]]; auto. congruence.
        * intros m y L. apply G. lia.
      + destruct (New x E Ax) as (b' & k & I & H). exists b', k. auto with datatypes.
  Qed.
End Forks.
