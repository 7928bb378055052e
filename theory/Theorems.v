(** Each statement, with its proof. *)

From Obligo Require Paper.Statements Extension.Statements.
From Obligo.Proofs.Paper Require Soundness Completeness.
From Obligo.Proofs.Extension Require Termination SpinLock Counterexamples.

Theorem soundness : Paper.Statements.soundness.
Proof. exact Soundness.derivable_terminates. Qed.

Theorem completeness : Paper.Statements.completeness.
Proof. exact Completeness.terminating_is_derivable. Qed.

Theorem proof_or_schedule : Paper.Statements.proof_or_schedule.
Proof. exact Completeness.derivable_or_diverges. Qed.

Theorem no_fair_infinite_run : Extension.Statements.no_fair_infinite_run.
Proof. exact @Termination.no_fair_infinite_run. Qed.

Theorem no_deadlock : Extension.Statements.no_deadlock.
Proof. exact @Invariants.no_deadlock. Qed.

Theorem finitely_many_changes : Extension.Statements.finitely_many_changes.
Proof. exact @Settling.variables_settle. Qed.

Theorem obligations_add_up : Extension.Statements.obligations_add_up.
Proof. exact @Invariants.duties_add_up. Qed.

Theorem owing_is_knowing : Extension.Statements.owing_is_knowing.
Proof. exact @Invariants.owing_is_knowing. Qed.

Theorem credit_means_set_or_owed : Extension.Statements.credit_means_set_or_owed.
Proof. exact @Invariants.credit_means_set_or_owed. Qed.

Theorem spin_lock_is_annotated : Extension.Statements.spin_lock_is_annotated.
Proof. exact Proofs.Extension.SpinLock.lock_has_annotations. Qed.

Theorem spin_lock_terminates : Extension.Statements.spin_lock_terminates.
Proof. exact Proofs.Extension.SpinLock.lock_terminates. Qed.

Theorem level_rule_is_needed : Extension.Statements.level_rule_is_needed.
Proof. exact (ex_intro _ _ Counterexamples.waits_for_itself). Qed.

Theorem settling_rule_is_needed : Extension.Statements.settling_rule_is_needed.
Proof. exact (ex_intro _ _ Counterexamples.excuses_itself). Qed.
