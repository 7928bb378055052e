(** A spin lock, as a machine with no annotations.
<<
    shared locked: bool = false;
    duty unlock while locked;
    for t in 0..threads {
      fork {
        for r in 0..rounds {
          while swap(locked, true) waits unlock { }
          locked = false;
        }
      }
    }
>> *)

From Obligo Require Export Extension.Declarations.

Definition one_lock : declarations.
  refine {|
    state := bool; variable := unit; other := bool; read locked _ := Other locked;
    settling := [tt]; place _ := 0;
    signal := Empty_set; is_set _ _ := False; signal_level _ := [];
    mutex := Empty_set; mutex_level _ := [];
    duty := unit; amount locked _ := if locked then 1 else 0; duty_level _ _ := [1%Z];
    width := 1
  |}.
  abstract (intros s s' d Same; now injection (Same tt (in_eq _ _)) as ->).
Defined.

(** Where a thread is. [k] counts the iterations of its [for] that have yet to start. *)
Inductive position :=
| Forking (k : nat) | Forked (k : nat)
| Outside (k : nat) | Trying (k : nat) | Failed (k : nat) | Won (k : nat) | Inside (k : nat) | Released (k : nat)
| Ended.

Section Machine.
  Context (threads rounds : nat) (schedule : nat -> nat).

  (** The lock, the thread and its children after one step. *)
  Definition next (locked : bool) (p : position) : option (bool * position * list position) :=
    match p with
    | Forking (S k) => Some (locked, Forked k, [Outside rounds])
    | Forked k => Some (locked, Forking k, [])
    | Outside (S k) => Some (locked, Trying k, [])
    | Trying k => Some (true, if locked then Failed k else Won k, [])
    | Failed k => Some (locked, Trying k, [])
    | Won k => Some (locked, Inside k, [])
    | Inside k => Some (false, Released k, [])
    | Released k => Some (locked, Outside k, [])
    | Forking 0 | Outside 0 => Some (locked, Ended, [])
    | Ended => None
    end.

  Definition advance {A} (next : bool -> A -> option (bool * A * list A)) (t : nat) (now : option (bool * list A)) :=
    match now with
    | Some (locked, pool) =>
        match option_map (next locked) (nth_error pool t) with
        | Some (Some (locked', p, children)) => Some (locked', firstn t pool ++ p :: skipn (S t) pool ++ children)
        | _ => None
        end
    | None => None
    end.

  (** [None] once the schedule has picked a thread that has ended, or has not started. *)
  Fixpoint execute (steps : nat) : option (bool * list position) :=
    match steps with
    | 0 => Some (false, [Forking threads])
    | S now => advance next (schedule now) (execute now)
    end.

  Definition spins_fairly_for_ever : Prop :=
    forall now, exists locked pool, execute now = Some (locked, pool) /\
      forall t p, nth_error pool t = Some p -> p <> Ended -> exists later, now <= later /\ schedule later = t.
End Machine.

(** Two threads, of which the second finds the lock taken. *)
Example contended :
  let schedule now := nth now [0; 0; 0; 0; 0; 1; 1; 2; 2; 2; 1; 1; 1; 1; 2; 2; 2; 2; 2] 0 in
  execute 2 1 schedule 9 = Some (true, [Ended; Won 0; Failed 0]) /\
  execute 2 1 schedule 19 = Some (false, [Ended; Ended; Ended]).
Proof. now split. Qed.
