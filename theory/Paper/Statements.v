(** What is claimed of the paper's logic. [Theorems.v] has the proof of each. *)

From Obligo Require Export Paper.Logic.

Definition soundness : Prop := forall n c, derivable (Obs n) c (Obs 0) -> terminates c.

Definition completeness : Prop := forall c, terminates c -> derivable (Obs 0) c (Obs 0).

Definition proof_or_schedule : Prop := forall c, derivable (Obs 0) c (Obs 0) \/ has_fair_schedule [(0, [c])].
