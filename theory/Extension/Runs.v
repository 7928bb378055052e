(** Annotated runs, fairness and deadlock. *)

From Obligo Require Export Extension.Steps.

Section Runs.
  Context {D : declarations} (R : rules) (r : run).

  (** The main thread has no credit and no mutex, and owes all of each duty. *)
  Definition begins : Prop :=
    exists f l, pool r 0 = [Thread [f] None [] l] /\ began f = 0 /\
      exit_obs l = 0 /\ exit_credits l = 0 /\
      (forall e, ~ signal_obs l e /\ ~ signal_credits l e) /\
      (forall d, duty_obs l d = amount (store r 0) d).

  Definition one_thread_moves (now : nat) : Prop :=
    exists older th younger th' children,
      pool r now = older ++ th :: younger /\ mover r now = length older /\
      move R r now th th' children /\
      pool r (S now) = older ++ th' :: younger ++ children.

  (** [acquire] is a wait in each state that comes about while the thread stands there. *)
  Definition acquirers_may_wait (now : nat) : Prop :=
    forall th m, In th (pool r now) -> acquiring th = Some m -> may_wait R (store r now) th (Mutex m).

  (** The first [steps] steps follow the rules. What [r] says of later times does not matter. *)
  Definition annotated (steps : nat) : Prop :=
    begins /\ forall now, now < steps -> one_thread_moves now /\ acquirers_may_wait (S now).

  Definition infinite : Prop := forall steps, annotated steps.

  Definition from_some_time (P : nat -> Prop) : Prop := exists from, forall time, from <= time -> P time.

  (** Each thread moves again, unless it waits for a mutex that from some point on is never free. *)
  Definition fair : Prop :=
    forall now t th, thread_at r now t th -> alive th ->
      (exists later, now <= later /\ mover r later = t) \/
      (exists m, acquiring th = Some m /\ from_some_time (fun time => ~ free r time m)).

  Definition deadlocked (now : nat) : Prop :=
    (exists th, In th (pool r now) /\ alive th) /\
    forall th, In th (pool r now) -> alive th -> exists m, acquiring th = Some m /\ ~ free r now m.
End Runs.
