(** What is claimed of annotated runs. [Theorems.v] has the proof of each. *)

From Obligo Require Export Extension.Runs Extension.SpinLock.

(** * Soundness *)

Definition no_fair_infinite_run : Prop :=
  forall (D : declarations) r, infinite all_rules r -> ~ fair r.

Definition no_deadlock : Prop :=
  forall (D : declarations) r now, annotated all_rules r now -> ~ deadlocked r now.

(** * What the steps do not assume *)

Definition finitely_many_changes : Prop :=
  forall (D : declarations) r, infinite all_rules r ->
    from_some_time (fun now => forall x, ~ changes (store r now) (store r (S now)) x).

Definition obligations_add_up : Prop :=
  forall (D : declarations) r now, annotated all_rules r now ->
    forall d, list_sum (map (fun th => duty_obs (books th) d) (pool r now)) = amount (store r now) d.

Definition owing_is_knowing : Prop :=
  forall (D : declarations) r now, annotated all_rules r now ->
    forall th d, In th (pool r now) -> duty_obs (books th) d <= amount (store r now) d.

Definition credit_means_set_or_owed : Prop :=
  forall (D : declarations) r now, annotated all_rules r now ->
    forall th e, In th (pool r now) -> signal_credits (books th) e ->
      is_set (store r now) e \/ exists debtor, In debtor (pool r now) /\ alive debtor /\ signal_obs (books debtor) e.

(** * The conditions can be met *)

(** Each run of the spin lock, under any schedule, can be annotated step for step. *)
Definition spin_lock_is_annotated : Prop :=
  forall threads rounds schedule, exists r : @run one_lock, mover r = schedule /\
    forall now locked positions, execute threads rounds schedule now = Some (locked, positions) ->
      annotated all_rules r now /\ store r now = locked /\
      Forall2 (fun p th => p <> Ended <-> alive th) positions (pool r now).

Definition spin_lock_terminates : Prop :=
  forall threads rounds schedule, ~ spins_fairly_for_ever threads rounds schedule.

(** * The rules are needed *)

Definition level_rule_is_needed : Prop :=
  exists (D : declarations) r, infinite {| level_rule := false; settling_rule := true |} r /\ fair r.

Definition settling_rule_is_needed : Prop :=
  exists (D : declarations) r, infinite {| level_rule := true; settling_rule := false |} r /\ fair r.
