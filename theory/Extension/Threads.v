(** What a thread carries in an annotated run, and when it may wait. *)

From Obligo Require Export Extension.Declarations.

(** Two rules can be switched off, to show that they are needed. *)
Record rules := { level_rule : bool; settling_rule : bool }.
Definition all_rules := {| level_rule := true; settling_rule := true |}.

Section Threads.
  Context {D : declarations}.

  (** A loop that the thread is in. A call, and the thread's own body, are loops that never go round. *)
  Record frame := Frame {
    (** Bounds the nesting: the procedure's height among the calls, its [decreases], the loop's height in its text. *)
    rank : tuple;
    (** All that it, or anything that it calls or forks, may change other than by a free fall. *)
    writes : variable -> bool;
    (** The rest is about the current iteration: its [decreases] and the signals in [waits] as they were at its start, *)
    measure : tuple;
    waits : list signal;
    (** the time of that start, how much of its text is left, and what it counts as having changed. *)
    began : nat;
    steps_left : nat;
    changed : variable -> bool
  }.

  Record ledger := Ledger {
    exit_obs : nat;
    exit_credits : nat;
    signal_obs : signal -> Prop;
    signal_credits : signal -> Prop;
    duty_obs : duty -> nat
  }.

  Record thread := Thread {
    (** The innermost comes first. A thread with none has ended. *)
    frames : list frame;
    acquiring : option mutex;
    (** To hold a mutex is to have its obligation. *)
    held : list mutex;
    books : ledger
  }.

  Definition alive (th : thread) : Prop := frames th <> [].

  (** An obligation that has a level. Exit obligations are above them all. *)
  Inductive debt := Signal (e : signal) | Mutex (m : mutex) | Duty (d : duty).

  Definition level (s : state) (o : debt) : tuple :=
    match o with
    | Signal e => signal_level e
    | Mutex m => mutex_level m
    | Duty d => duty_level s d
    end.

  Definition owes (s : state) (th : thread) (o : debt) : Prop :=
    match o with
    | Signal e => signal_obs (books th) e /\ ~ is_set s e
    | Mutex m => In m (held th)
    | Duty d => 0 < duty_obs (books th) d
    end.

  Definition owes_nothing (s : state) (th : thread) : Prop :=
    exit_obs (books th) = 0 /\ forall o, ~ owes s th o.

  Definition may_wait (R : rules) (s : state) (th : thread) (o : debt) : Prop :=
    Forall (Z.le 0) (level s o) /\
    (level_rule R = true -> forall o', owes s th o' -> below (level s o) (level s o')).

  Definition may_wait_for_exit (s : state) (th : thread) : Prop :=
    owes_nothing s th /\ 0 < exit_credits (books th).

  (** At each time: the shared state, each thread that has ever started, and the number of the one that moves next. *)
  Record run := { store : nat -> state; pool : nat -> list thread; mover : nat -> nat }.

  Definition thread_at (r : run) (time t : nat) (th : thread) : Prop := nth_error (pool r time) t = Some th.

  Definition free (r : run) (time : nat) (m : mutex) : Prop := forall th, In th (pool r time) -> ~ In m (held th).
End Threads.
