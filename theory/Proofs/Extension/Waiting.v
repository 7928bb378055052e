(** In a fair run, a thread that never ends waits again and again: for the exit, or for something that is owed for ever. *)

From Obligo Require Export Proofs.Extension.Forks.

Section Waiting.
  Context {D : declarations} (r : run) (Infinite : infinite all_rules r) (Fair : fair r).
  Context (calm_from : nat) (Calm : forall n, calm_from <= n -> forall x, ~ changes (store r n) (store r (S n)) x).
  Local Notation move := (move all_rules r).

  Definition owed_for_ever (o : debt) : Prop := exists t, for_ever r t (fun n th => owes (store r n) th o).

  Definition waits_in_vain (n : nat) (th : thread) : Prop :=
    may_wait_for_exit (store r n) th \/ exists o, owed_for_ever o /\ may_wait all_rules (store r n) th o.

  Lemma duties_stand_still n d : calm_from <= n ->
    amount (store r n) d = amount (store r calm_from) d /\ duty_level (store r n) d = duty_level (store r calm_from) d.
  Proof.
    intros L. apply duties_read_what_settles. intros x I. induction L as [| n L <-]; auto.
    apply NNPP. intro. now apply (Calm n L x).
  Qed.

  Lemma set_for_good e n m : n <= m -> is_set (store r n) e -> is_set (store r m) e.
  Proof.
    induction 1 as [| m _ IH]; auto. destruct (steps r Infinite m) as (? & ? & ? & []). eauto using set_stays.
  Qed.

  Lemma duty_owed n d : calm_from <= n -> 0 < amount (store r n) d -> owed_for_ever (Duty d).
  Proof.
    intros L (th & I & O)%somebody_owes_duty; auto.
    apply (comes_to_rest r Infinite (fun th => 0 < duty_obs (books th) d) calm_from) with n th; auto.
    clear - Calm. intros n th th' children L M O.
    destruct M as [? ? ? ? ? ? _ A | | ? ? ? ? ? ? ? ? _ _ V | | | | |]; cbn in *; eauto.
    - pose proof (owes_the_difference _ _ _ _ A d). destruct (duties_stand_still n d), (duties_stand_still (S n) d); auto.
      eexists. split; [now left | cbn; lia].
    - pose proof (duty_obs_divided _ _ _ V d).
      destruct (duty_obs kept d) eqn:?; eexists; [split; [right; now left |] | split; [now left |]]; cbn; lia.
  Qed.

  Lemma signal_owed n e : issued r n e -> (forall m, ~ is_set (store r m) e) -> owed_for_ever (Signal e).
  Proof.
    intros [Is | (th & I & O)]%credits_are_backed Never; auto; [now apply Never in Is |].
    destruct (comes_to_rest r Infinite (fun th => signal_obs (books th) e) n) with n th as (t & N & H); auto.
    - intros m x x' children _ M Ox. destruct (signal_obs_pass_on _ _ _ _ _ _ M Ox) as [Is |]; auto. now apply Never in Is.
    - exists t, N. intros m (x & ? & ?)%H. exists x. cbn. auto.
  Qed.

  (** Nobody takes a mutex that is never free, so one of its holders keeps it. *)
  Lemma mutex_owed m : from_some_time (fun n => ~ free r n m) -> owed_for_ever (Mutex m).
  Proof.
    intros [N Taken]. pose (holds n t := exists th, thread_at r n t th /\ In m (held th)).
    assert (Back : forall t n k, N <= n -> n <= k -> holds k t -> holds n t).
    { intros t n k Ln. induction 1 as [| k Lk IH]; auto. intros (x & Ax & H). apply IH.
      destruct (steps r Infinite k) as (th & th' & children & [M Before _ _ _ Others]).
      destruct (Others t x Ax) as [[-> ->] | [[_ Old] | [_ ->]]]; [exists th | exists x |]; auto.
      - split; auto. destruct M; cbn in *; auto.
        + destruct H as [-> |]; auto. destruct (Taken k); auto. lia.
        + rewrite in_app_iff in *. cbn. tauto.
      - inversion M; subst. destruct H. }
    apply NNPP. intros Nobody.
    destruct (all_from_some_time (fun t n => ~ holds n t) (seq 0 (length (pool r N)))) as [K Dropped].
    - intros t _. apply NNPP. intros Again. apply Nobody. exists t, N. intros n L. apply NNPP. intros Not.
      apply Again. exists n. intros k Lk H. now apply Not, (Back t n k).
    - apply (Taken (N + K)); [lia |]. intros th [t At]%In_nth_error H.
      assert (Holds : holds (N + K) t) by (exists th; auto). apply (Dropped (N + K)) with t; auto; [lia |].
      destruct (Back t N (N + K)) as (x & Ax & _); auto; [lia |].
      apply in_seq. split; [lia |]. apply nth_error_Some. congruence.
  Qed.

  Lemma signals_decided (l : list signal) :
    from_some_time (fun n => forall e, In e l -> ~ is_set (store r n) e -> forall m, ~ is_set (store r m) e).
  Proof.
    apply (all_from_some_time (fun e n => ~ is_set (store r n) e -> forall m, ~ is_set (store r m) e)). intros e _.
    destruct (classic (exists m, is_set (store r m) e)) as [[m Is] | Never]; [exists m | exists 0; eauto].
    intros n L []. eauto using set_for_good.
  Qed.

  (** A thread that stops waiting in vain leaves each of its frames in turn. *)
  Section Hopeful.
    Context (t from : nat) (Late : calm_from <= from).
    Context (Hopeful : forall n th, from <= n -> thread_at r n t th -> ~ waits_in_vain n th).

    Definition stack_at (n : nat) (fs : list frame) : Prop := exists th, thread_at r n t th /\ frames th = fs.
    Definition reaches (n : nat) (fs : list frame) : Prop := exists m, n <= m /\ stack_at m fs.

    Lemma reaches_earlier n m fs : reaches m fs -> n <= m -> reaches n fs.
    Proof. intros (k & ? & ?) L. exists k. split; auto. lia. Qed.

    Lemma next_move n th : from <= n -> thread_at r n t th -> alive th ->
      exists m th' children, n <= m /\ thread_at r m t th /\ move m th th' children /\ thread_at r (S m) t th'.
    Proof.
      intros L At Alive. destruct (Fair n t th At Alive) as [(m & Lm & Moves) | (m & Q & Taken)].
      - apply NNPP. intros Never.
        assert (Passed : forall k, n <= k -> thread_at r k t th -> t <> mover r k /\ thread_at r (S k) t th).
        { intros k Lk Ak. destruct (thread_steps r Infinite _ _ _ Ak) as [| (-> & th' & children & [])]; auto.
          destruct Never. eauto 8. }
        apply (Passed m); auto. clear Moves. induction Lm; auto. now apply Passed.
      - destruct (Hopeful n th L At). right. exists (Mutex m). split; [now apply mutex_owed |].
        apply (acquirers_ok r n); eauto using nth_error_In.
    Qed.

    Definition is_left (f : frame) : Prop := forall n fs, from <= n -> stack_at n (f :: fs) -> reaches n fs.

    Lemma iteration_ends f : (forall g, falls (rank g) (rank f) -> is_left g) ->
      forall n fs, from <= n -> stack_at n (f :: fs) -> reaches n fs \/
      exists m th g g', n <= m /\ thread_at r m t th /\ same_iteration f g /\ goes_round all_rules r m th g g' /\ stack_at (S m) (g' :: fs).
    Proof.
      induction f as [f IH] using (well_founded_ind (wf_inverse_image _ _ _ steps_left lt_wf)).
      intros Inner n fs L (th & At & Frames).
      destruct (next_move n th L At) as (m & th' & children & Lm & Am & M & After); [unfold alive; now rewrite Frames |].
      assert (Cases : reaches n fs \/ (exists g', goes_round all_rules r m th f g' /\ stack_at (S m) (g' :: fs)) \/
                      exists f' T, goes_on f f' T /\ reaches (S m) (f' :: fs)).
      { assert (Now : reaches (S m) (frames th')) by (exists (S m); split; [| exists th']; auto).
        destruct M; injection Frames as -> ->; cbn [frames] in Now; eauto 6.
        - destruct H0 as (G & F & _). right. right. exists f'. eexists. split; eauto.
          apply (Inner g F); [lia |]. eexists. eauto.
        - destruct H0 as [G _]. eauto 6.
        - right. left. exists f'. split; auto. eexists. eauto.
        - left. apply (reaches_earlier _ _ _ Now). lia. }
      destruct Cases as [| [(g' & Round & Stack) | (f' & T & [Same Less _ _] & k & Lk & Stack)]]; auto.
      - right. exists m, th, f, g'. unfold same_iteration. tauto.
      - destruct (IH f' Less) with k fs as [Left | (j & x & g & g' & Lj & Ax & Same' & H)]; auto; try lia.
        + destruct Same as [-> _]. exact Inner.
        + left. apply (reaches_earlier _ _ _ Left). lia.
        + right. exists j, x, g, g'. unfold same_iteration in *. intuition (lia || congruence).
    Qed.

    Lemma calm_round n th f f' : from <= n -> calm_from <= began f -> thread_at r n t th -> goes_round all_rules r n th f f' ->
      falls (measure f') (measure f) \/ measure f' = measure f /\ waits f' = waits f /\
        exists e, In e (waits f) /\ ~ is_set (store r (began f)) e /\ ~ forall m, ~ is_set (store r m) e.
    Proof.
      intros L Began At (_ & _ & _ & [F | Same _ Waited]); auto. right. specialize (Hopeful n th L At).
      destruct Waited as [e I Waits Unset Credit May | d Positive May | May].
      - intros x (k & K & C). apply (Calm k) in C; auto. lia.
      - repeat split; auto. exists e. repeat split; auto. intros Never. apply Hopeful. right. exists (Signal e).
        split; auto. apply (signal_owed n); auto. exists n, th. eauto using nth_error_In.
      - destruct Hopeful. right. exists (Duty d). split; auto. apply (duty_owed n); auto. lia.
      - destruct Hopeful. now left.
    Qed.

    (** The measure falls, or the time draws nearer when each signal in [waits] that is ever set has been. *)
    Lemma calm_loop_is_left f : (forall g, falls (rank g) (rank f) -> is_left g) ->
      forall n fs, from <= n -> calm_from <= began f -> stack_at n (f :: fs) -> reaches n fs.
    Proof.
      remember (measure f) as size eqn:Measure. revert f Measure. induction (falls_wf size) as [size _ Progress].
      intros f. remember (waits f) as l eqn:Waits. destruct (signals_decided l) as [K Decided]. revert Waits.
      induction f as [f Sooner] using (well_founded_ind (wf_inverse_image _ _ _ (fun f => K - began f) lt_wf)).
      intros Waits Measure Inner n fs L Began Stack.
      destruct (iteration_ends f Inner n fs L Stack) as [| (m & th & g & g' & Lm & At & Same & Round & Stack')]; auto.
      apply (reaches_earlier n (S m)); [| lia]. destruct Same as (Rg & _ & Mg & Wg & Bg).
      pose proof Round as (Rg' & _ & Bg' & _). rewrite <- Rg, <- Rg' in Inner.
      destruct (calm_round m th g g') as [F | (Mg' & Wg' & e & I & Unset & Later)]; auto; try lia.
      - apply (Progress (measure g')) with g'; auto; try lia. congruence.
      - apply (Sooner g'); auto; try lia; try congruence.
        enough (began g < K) by lia. apply Nat.nle_gt. intros Lk. apply Later, (Decided (began g)); auto. congruence.
    Qed.

    Lemma frame_is_left f : is_left f.
    Proof.
      induction f as [f Inner] using (well_founded_ind (wf_inverse_image _ _ _ rank falls_wf)). revert Inner.
      induction f as [f Sooner] using (well_founded_ind (wf_inverse_image _ _ _ (fun f => calm_from - began f) lt_wf)).
      intros Inner n fs L Stack. destruct (Nat.le_gt_cases calm_from (began f)); [now apply (calm_loop_is_left f) |].
      destruct (iteration_ends f Inner n fs L Stack) as [| (m & th & g & g' & Lm & _ & Same & (Rg' & _ & B & _) & Stack')]; auto.
      destruct Same as (Rg & _ & _ & _ & Bg).
      apply (reaches_earlier n (S m)); [| lia]. apply (Sooner g'); auto; try lia. now rewrite Rg', Rg.
    Qed.

    Lemma thread_ends fs : forall n, from <= n -> stack_at n fs -> reaches n [].
    Proof.
      induction fs as [| f fs IH]; intros n L Stack; [now exists n |].
      destruct (frame_is_left f n fs L Stack) as (m & Lm & Stack'). apply (reaches_earlier n m); auto. apply IH; auto. lia.
    Qed.
  End Hopeful.

  Lemma waits_again t from : never_ends r t -> exists n th, from <= n /\ thread_at r n t th /\ waits_in_vain n th.
  Proof.
    intros [N Alive]. apply NNPP. intros Never. pose (start := from + calm_from + N).
    destruct (Alive start) as (th & At & _); [lia |].
    destruct (thread_ends t start) with (frames th) start as (m & L & x & Ax & Ended); auto; try lia.
    - intros n x L Ax W. apply Never. exists n, x. repeat split; auto. lia.
    - exists th. auto.
    - destruct (Alive m) as (y & Ay & []); [lia |]. unfold thread_at in *. congruence.
  Qed.
End Waiting.
