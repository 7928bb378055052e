(** Nothing with a level is waited for in vain, and then neither is the exit. *)

From Obligo Require Export Proofs.Extension.Settling Proofs.Extension.Waiting.

Section Termination.
  Context {D : declarations} (r : run) (Infinite : infinite all_rules r) (Fair : fair r).
  Context (calm_from : nat) (Calm : forall n, calm_from <= n -> forall x, ~ changes (store r n) (store r (S n)) x).

  Lemma levels_stand_still n o : calm_from <= n -> level (store r n) o = level (store r calm_from) o.
  Proof. intros L. destruct o; auto. now apply duties_stand_still. Qed.

  Lemma no_level_is_owed_for_ever o : owed_for_ever r o -> ~ Forall (Z.le 0) (level (store r calm_from) o).
  Proof.
    induction o as [o IH] using (well_founded_ind (wf_inverse_image _ _ _ (level (store r calm_from)) falls_wf)).
    intros (t & N & Owed) Valid.
    destruct (waits_again r Infinite Fair calm_from Calm t (N + calm_from)) as (n & th & L & At & Waits).
    { exists N. intros n (th & At & O)%Owed. eauto using debtors_are_alive, nth_error_In. }
    destruct (Owed n) as (x & Ax & O); [lia |]. replace x with th in O by (unfold thread_at in *; congruence).
    destruct Waits as [[[_ Nothing] _] | (o' & Owed' & Valid' & Below)]; [now apply (Nothing o) |].
    specialize (Below eq_refl o O). rewrite (levels_stand_still n o), (levels_stand_still n o') in * by lia.
    apply (IH o'); auto using below_falls.
  Qed.

  Definition balance (th : thread) : Z := Z.of_nat (exit_credits (books th)) - Z.of_nat (exit_obs (books th)).

  Lemma balance_never_rises n th th' children : move all_rules r n th th' children ->
    (children = [] /\ balance th' <= balance th \/ exists x, children = [x] /\ balance th' + balance x <= balance th)%Z.
  Proof.
    unfold balance. destruct 1 as [? ? ? ? ? ? _ [] | | ? ? ? ? ? ? ? ? _ _ [] | | | | |]; cbn;
      try (left; split; [reflexivity | lia]).
    right. eexists. split; [reflexivity | cbn; lia].
  Qed.

  Lemma waits_for_exit t from : never_ends r t -> exists n th, from <= n /\ thread_at r n t th /\ (0 < balance th)%Z.
  Proof.
    intros (n & th & L & At & Waits)%(waits_again r Infinite Fair calm_from Calm t (from + calm_from)).
    exists n, th. repeat split; auto; [lia |]. destruct Waits as [[[E _] C] | (o & Owed & Valid & _)].
    - unfold balance. lia.
    - rewrite levels_stand_still in Valid by lia. now apply no_level_is_owed_for_ever in Owed.
  Qed.

  Lemma no_balance_is_negative n th : In th (pool r n) -> ~ (balance th < 0)%Z.
  Proof.
    intros I Negative.
    destruct (comes_to_rest r Infinite (fun th => balance th < 0)%Z n) with n th as (t & N & Stays); auto.
    { intros m x x' children _ [[-> B] | (y & -> & B)]%balance_never_rises Bx.
      - exists x'. split; [now left | lia].
      - destruct (Z.lt_ge_cases (balance x') 0); [exists x' | exists y]; cbn; split; auto; lia. }
    destruct (waits_for_exit t N) as (m & x & (y & Ay & By)%Stays & Ax & Bx).
    - exists N. intros m (x & Ax & Bx)%Stays. exists x. split; auto. apply NNPP. intros Ended.
      destruct (ended_owe_nothing r m (Infinite m) x (nth_error_In _ _ Ax) Ended). unfold balance in Bx. lia.
    - replace y with x in By by (unfold thread_at in *; congruence). lia.
  Qed.

  Lemma no_balance_is_positive n : forall th, In th (pool r n) -> (balance th <= 0)%Z.
  Proof.
    induction n as [| n IH].
    - destruct (Infinite 0) as [(f & l & -> & _ & O & C & _) _]. intros th [<- | []]. unfold balance. cbn. lia.
    - destruct (step_by_members r n (infinite_moves r n Infinite)) as (th & th' & children & M & Mover%IH & From & _ & New).
      intros x [I | I]%From; auto. assert (Floor := fun y I => no_balance_is_negative (S n) y (New y I)).
      destruct (balance_never_rises _ _ _ _ M) as [[-> B] | (y & -> & B)].
      + destruct I as [<- | []]. lia.
      + generalize (Floor th' (in_eq _ _)), (Floor y (in_cons _ _ _ (in_eq _ _))). destruct I as [<- | [<- | []]]; lia.
  Qed.

  Lemma no_calm_fair_run : False.
  Proof.
    destruct (some_thread_never_ends r Infinite) as [t (n & th & _ & At & B)%(waits_for_exit t 0)].
    apply nth_error_In, no_balance_is_positive in At. lia.
  Qed.
End Termination.

Theorem no_fair_infinite_run {D : declarations} (r : run) : infinite all_rules r -> ~ fair r.
Proof.
  intros Infinite Fair. destruct (variables_settle r Infinite) as [from Calm].
  exact (no_calm_fair_run r Infinite Fair from Calm).
Qed.
