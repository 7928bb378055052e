(** Make a pair for each [Loop], and send all the obligations to one [Exit]. *)

From Obligo Require Export Proofs.Paper.Assertions Proofs.Paper.Behaviour.

Fixpoint loops (c : command) : nat :=
  match c with Exit => 0 | Loop => 1 | Fork c => loops c | Seq a b => loops a + loops b end.

Lemma routes c : forall o o' k, o' = o /\ (o = 0 \/ returns c = true) \/ o' = 0 /\ exits c = true ->
  derivable (Holding o (loops c + k)) c (Holding o' k).
Proof.
  induction c as [| | c IH | a IHa b IHb]; intros o o' k H; cbn [loops returns reaches] in *.
  - eapply weaken; [apply frame_stuck, exit_holding | count].
  - assert (o = 0) as -> by intuition discriminate. eapply weaken; [apply frame_stuck, loop_holding | count].
  - replace o with (o' + (o - o')) by lia. apply (frame_holding _ _ _ 0), fork_holding.
    rewrite <- (Nat.add_0_r (loops c)). apply IH. intuition lia.
  - rewrite <- Nat.add_assoc. rewrite orb_true_iff, !andb_true_iff in H.
    destruct H as [[-> H] | [-> [H | H]]]; [apply PR_Seq with (Holding o (loops b + k))
      | apply PR_Seq with (Holding 0 (loops b + k)) | apply PR_Seq with (Holding o (loops b + k))];
      (apply IHa || apply IHb); tauto.
Qed.

Lemma makes_pairs n : view_shift (Obs 0) (Holding n n).
Proof. induction n; [count | eapply VS_Trans; [eassumption | apply VS_ObCredIntro]]. Qed.

Lemma no_loop_at_all c : exits c = false -> spins c = false -> returns c = true /\ loops c = 0.
Proof.
  induction c as [| | c IH | a IHa b IHb]; cbn; try discriminate; [tauto |].
  intros [Ea Eb]%orb_false_elim [Sa Sb]%orb_false_elim. destruct (IHa Ea Sa) as [R ->]. rewrite R in *. auto.
Qed.

Theorem derivable_or_diverges c : derivable (Obs 0) c (Obs 0) \/ has_fair_schedule [(0, [c])].
Proof.
  assert (Proof : loops c = 0 \/ exits c = true -> derivable (Obs 0) c (Obs 0)).
  { intros H. eapply PR_ViewShift; [apply (makes_pairs (loops c + 0)) | apply (routes c _ 0) | count]. intuition lia. }
  destruct (exits c) eqn:E; auto. destruct (spins c) eqn:S; [auto using spins_for_ever |].
  destruct (no_loop_at_all c E S). auto.
Qed.

Theorem terminating_is_derivable c : terminates c -> derivable (Obs 0) c (Obs 0).
Proof. intros T. destruct (derivable_or_diverges c) as [| []%schedule_diverges]; auto. Qed.
