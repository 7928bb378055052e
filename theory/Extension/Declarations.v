(** What a program declares, with its constants fixed and its syntax left out. *)

From Coq Require Export Arith List ZArith.
Export ListNotations.

(** Levels and measures are tuples, padded with zeros. *)
Definition tuple := list Z.
Definition part (a : tuple) (i : nat) : Z := nth i a 0%Z.

(** [Other] is a Boolean or a whole array. *)
Inductive value (other : Type) := Int (z : Z) | Other (o : other).
Arguments Int {other}.
Arguments Other {other}.

(** A [signal], [mutex] or [duty] is one member of a family, so there may be infinitely many. *)
Class declarations := {
  state : Type;
  variable : Type;
  other : Type;
  read : state -> variable -> value other;

  (** The variables that settle. Those with a smaller [place] are earlier, and several may share one. *)
  settling : list variable;
  place : variable -> nat;

  signal : Type;
  is_set : state -> signal -> Prop;
  signal_level : signal -> tuple;

  mutex : Type;
  mutex_level : mutex -> tuple;

  duty : Type;
  amount : state -> duty -> nat;
  duty_level : state -> duty -> tuple;
  duties_read_what_settles : forall s s' d,
    (forall x, In x settling -> read s' x = read s x) ->
    amount s' d = amount s d /\ duty_level s' d = duty_level s d;

  (** No level, measure or rank is longer. *)
  width : nat
}.

Section Orders.
  Context {D : declarations}.

  Definition first_smaller_at (i : nat) (a b : tuple) : Prop :=
    i < width /\ (forall j, j < i -> part a j = part b j) /\ (part a i < part b i)%Z.

  (** The order of levels. *)
  Definition below (a b : tuple) : Prop := exists i, first_smaller_at i a b.

  (** The order of measures: the first part that changes gets smaller, and was not negative. *)
  Definition falls (new old : tuple) : Prop := exists i, first_smaller_at i new old /\ (0 <= part old i)%Z.

  (** Between the two ends of a step. For a write that the step undoes, let a variable in the same place count it. *)
  Definition changes (s s' : state) (x : variable) : Prop := In x settling /\ read s' x <> read s x.

  Definition falls_freely (s s' : state) (x : variable) : Prop :=
    exists old new, read s x = Int old /\ read s' x = Int new /\ (0 <= new < old)%Z.
End Orders.
