(** What holds of the whole pool at each time, though each step answers only for its own thread. *)

From Obligo Require Export Proofs.Extension.Orders.

Lemma nth_error_middle {A} (a b : list A) x : nth_error (a ++ x :: b) (length a) = Some x.
Proof. now induction a. Qed.

Lemma nth_error_elsewhere {A} (a b : list A) x y t : t <> length a -> nth_error (a ++ x :: b) t = nth_error (a ++ y :: b) t.
Proof. revert t. induction a; intros [| t] N; cbn in *; auto; lia. Qed.

Section Invariants.
  Context {D : declarations} (r : run).
  Local Notation move := (move all_rules r).
  Local Notation annotated := (annotated all_rules r).

  (** A step, by the numbers of threads. *)
  Record stepped (n : nat) (th th' : thread) (children : list thread) : Prop := {
    moved : move n th th' children;
    mover_before : thread_at r n (mover r n) th;
    mover_after : thread_at r (S n) (mover r n) th';
    others_stay : forall t x, t <> mover r n -> thread_at r n t x -> thread_at r (S n) t x;
    children_join : forall x, In x children -> exists t, thread_at r (S n) t x;
    no_one_else : forall t x, thread_at r (S n) t x ->
      t = mover r n /\ x = th' \/ t <> mover r n /\ thread_at r n t x \/ t = length (pool r n) /\ children = [x]
  }.

  Lemma step_at n : one_thread_moves all_rules r n -> exists th th' children, stepped n th th' children.
  Proof.
    intros (a & th & b & th' & children & P & T & M & P'). exists th, th', children.
    assert (E : pool r (S n) = (a ++ th' :: b) ++ children) by now rewrite <- app_assoc.
    assert (Len : length (a ++ th' :: b) = length (pool r n)) by now rewrite P, !app_length.
    split; auto; unfold thread_at; rewrite ?T.
    - rewrite P. apply nth_error_middle.
    - rewrite P'. apply nth_error_middle.
    - intros t x N H. rewrite E, nth_error_app1.
      + now rewrite (nth_error_elsewhere _ _ _ th), <- P.
      + rewrite Len. apply nth_error_Some. congruence.
    - intros x I. apply In_nth_error. rewrite E. auto with datatypes.
    - intros t x H. destruct (Nat.eq_dec t (length a)) as [-> | N].
      { left. rewrite P', nth_error_middle in H. split; congruence. }
      right. rewrite E in H. destruct (Nat.lt_ge_cases t (length (a ++ th' :: b))) as [L | L].
      + left. now rewrite nth_error_app1, (nth_error_elsewhere _ _ _ th), <- P in H.
      + right. rewrite nth_error_app2 in H by auto. rewrite Len in *.
        destruct (t - length (pool r n)) as [| [|]] eqn:?; destruct M; try discriminate.
        split; [lia | now inversion H].
  Qed.

  Lemma step_by_members n : one_thread_moves all_rules r n -> exists th th' children,
    move n th th' children /\ In th (pool r n) /\
    (forall x, In x (pool r (S n)) -> In x (th' :: children) \/ In x (pool r n)) /\
    (forall x, In x (pool r n) -> x = th \/ In x (pool r (S n))) /\
    incl (th' :: children) (pool r (S n)).
  Proof.
    intros (a & th & b & th' & children & -> & _ & M & ->). exists th, th', children.
    repeat split; auto with datatypes; intros x; rewrite !in_app_iff; cbn; rewrite !in_app_iff; intuition.
  Qed.

  Lemma annotated_ind (P : nat -> Prop) :
    (begins r -> P 0) -> (forall n, annotated n -> P n -> one_thread_moves all_rules r n -> P (S n)) ->
    forall n, annotated n -> P n.
  Proof.
    intros P0 PS. induction n as [| n IH]; intros [B H]; auto.
    assert (annotated n) by (split; auto). apply PS; auto. apply H. lia.
  Qed.

  Lemma set_stays n th th' children e : move n th th' children -> is_set (store r n) e -> is_set (store r (S n)) e.
  Proof. destruct 1; try congruence. eapply stays_set; eauto. Qed.

  Lemma ended_owe_nothing n : annotated n -> forall th, In th (pool r n) -> ~ alive th -> owes_nothing (store r n) th.
  Proof.
    revert n. refine (annotated_ind _ _ _).
    - intros (f & l & -> & _) th [<- | []] []. discriminate.
    - intros n _ IH (th & th' & children & M & _ & From & _)%step_by_members x I Ended.
      destruct (From x I) as [New | Old].
      + destruct M; cbn in New; decompose [or] New; subst; try tauto; try (now destruct Ended).
        destruct fs; [| now destruct Ended]. rewrite H. auto.
      + destruct (IH x Old Ended) as [E N]. split; auto. intros o O. apply (N o).
        destruct o; auto. destruct O. split; eauto using set_stays.
  Qed.

  Lemma debtors_are_alive n th o : annotated n -> In th (pool r n) -> owes (store r n) th o -> alive th.
  Proof. intros A I O. apply NNPP. intros N. now apply (ended_owe_nothing n A th I N) in O. Qed.

  Lemma acquirers_ok n : annotated n -> acquirers_may_wait all_rules r n.
  Proof.
    intros [(f & l & P & _) H]. destruct n; [| apply H; lia].
    intros th m. rewrite P. now intros [<- | []].
  Qed.

  Lemma duties_add_up n : annotated n ->
    forall d, list_sum (map (fun th => duty_obs (books th) d) (pool r n)) = amount (store r n) d.
  Proof.
    revert n. refine (annotated_ind _ _ _).
    - intros (f & l & -> & _ & _ & _ & _ & H) d. cbn. rewrite H. lia.
    - intros n _ IH (a & th & b & th' & children & P & _ & M & ->) d. specialize (IH d). rewrite P in IH.
      rewrite map_app, list_sum_app in *. cbn [map] in *. rewrite map_app.
      change (list_sum (?x :: ?l)) with (x + list_sum l) in *. rewrite list_sum_app.
      destruct M as [? ? ? ? ? ? _ A | | ? ? ? ? ? ? ? ? E _ V | | | | |];
        try replace (store r (S n)) with (store r n) by auto; cbn -[list_sum] in *; change (list_sum []) with 0; try lia.
      + pose proof (owes_the_difference _ _ _ _ A d). lia.
      + pose proof (duty_obs_divided _ _ _ V d). change (list_sum [?x]) with (x + 0). lia.
  Qed.

  Lemma owing_is_knowing n : annotated n -> forall th d, In th (pool r n) -> duty_obs (books th) d <= amount (store r n) d.
  Proof.
    intros A th d (a & b & P)%in_split. rewrite <- (duties_add_up n A), P, map_app, list_sum_app. cbn. lia.
  Qed.

  Lemma somebody_owes_duty n d : annotated n -> 0 < amount (store r n) d ->
    exists th, In th (pool r n) /\ 0 < duty_obs (books th) d.
  Proof.
    intros A. rewrite <- (duties_add_up n A). induction (pool r n) as [| th l IH]; cbn; [lia |].
    destruct (duty_obs (books th) d) eqn:E; [intros (x & ? & ?)%IH; eauto |]. exists th. split; auto. lia.
  Qed.

  Lemma signal_obs_pass_on n th th' children e : move n th th' children -> signal_obs (books th) e ->
    is_set (store r (S n)) e \/ exists x, In x (th' :: children) /\ signal_obs (books x) e.
  Proof.
    destruct 1 as [? ? ? ? ? ? _ A | | ? ? ? ? ? ? ? ? _ _ V | | | | |]; intros O; cbn in *; eauto.
    - destruct (owed_until_set _ _ _ _ A e O); eauto.
    - destruct (signal_obs_divided _ _ _ V e O); eauto 6.
  Qed.

  Lemma credits_are_backed n : annotated n -> forall e, issued r n e ->
    is_set (store r n) e \/ exists th, In th (pool r n) /\ signal_obs (books th) e.
  Proof.
    revert n. refine (annotated_ind _ _ _).
    - intros (f & l & P & _ & _ & _ & H & _) e (k & th & ->%Nat.le_0_r & I & C).
      rewrite P in I. destruct I as [<- | []]. now apply H in C.
    - intros n _ IH (th & th' & children & M & Mover & From & To & New)%step_by_members e (k & x & L & I & C).
      assert (Old : issued r n e -> is_set (store r (S n)) e \/ exists y, In y (pool r (S n)) /\ signal_obs (books y) e).
      { intros [S | (y & Iy & O)]%IH; [eauto using set_stays |]. destruct (To y Iy) as [-> | ?]; [| eauto].
        destruct (signal_obs_pass_on _ _ _ _ _ M O) as [| (z & ? & ?)]; eauto. }
      assert (Had : forall y, In y (pool r n) -> signal_credits (books y) e -> issued r n e) by (intros y; exists n, y; auto).
      inversion L; subst; [| apply Old; exists k, x; auto].
      destruct (From x I) as [J | J]; [| eauto]. specialize (Had th Mover). apply New in J as Here.
      destruct M as [? ? ? ? ? ? _ A | | ? ? ? ? ? ? ? ? _ _ V | | | | |];
        cbn in J; decompose [or] J; subst; try contradiction; auto.
      + destruct (credit_has_source _ _ _ _ A e C) as [| [|]]; eauto.
      + apply Old, Had, V. auto.
      + apply Old, Had, V. auto.
  Qed.

  Lemma credit_means_set_or_owed n : annotated n -> forall th e, In th (pool r n) -> signal_credits (books th) e ->
    is_set (store r n) e \/ exists debtor, In debtor (pool r n) /\ alive debtor /\ signal_obs (books debtor) e.
  Proof.
    intros A th e I C. destruct (classic (is_set (store r n) e)) as [| Unset]; auto.
    destruct (credits_are_backed n A e) as [| (x & Ix & O)]; [now exists n, th | auto |].
    right. exists x. repeat split; auto. now apply (debtors_are_alive n x (Signal e)).
  Qed.

  Theorem no_deadlock n : annotated n -> ~ deadlocked r n.
  Proof.
    intros A [(th & I & Alive) Stuck]. destruct (Stuck th I Alive) as (m & Q & Taken).
    destruct (acquirers_ok n A th m I Q) as [Valid _]. cbn in Valid. clear th I Alive Q.
    induction m as [m IH] using (well_founded_ind (wf_inverse_image _ _ _ mutex_level falls_wf)).
    apply Taken. intros th I Holds.
    destruct (Stuck th I (debtors_are_alive n th (Mutex m) A I Holds)) as (m' & Q & Taken').
    destruct (acquirers_ok n A th m' I Q) as [Valid' Below].
    apply (IH m'); auto. apply below_falls; auto. now apply (Below eq_refl (Mutex m)).
  Qed.

  Lemma infinite_moves n : infinite all_rules r -> one_thread_moves all_rules r n.
  Proof. intros H. apply (H (S n)). lia. Qed.
End Invariants.
