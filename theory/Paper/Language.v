(** The language of Reinhard, Timany and Jacobs (arXiv 2007.10215), and what it is for a program to terminate. *)

From Coq Require Export List.
Export ListNotations.

(** [Loop] is [loop skip]. *)
Inductive command := Exit | Loop | Fork (body : command) | Seq (first second : command).
Infix ";;" := Seq (at level 60, right associativity).

(** What a thread has left to do. The empty list is [done]. *)
Definition continuation := list command.

(** The last argument lists the threads that the step starts. *)
Inductive thread_step : continuation -> continuation -> list continuation -> Prop :=
| ST_Loop K : thread_step (Loop :: K) (Loop :: K) []
| ST_Fork c K : thread_step (Fork c :: K) K [[c]]
| ST_Seq c1 c2 K : thread_step (Seq c1 c2 :: K) (c1 :: c2 :: K) [].

(** Each thread with its number. A new thread's is one more than the largest in the pool. *)
Definition pool := list (nat * continuation).
Definition threads (P : pool) : list nat := map fst P.
Definition fresh (P : pool) : nat := S (list_max (threads P)).

Inductive pool_step : pool -> nat -> pool -> Prop :=
| TP_Lift P Q t K K' children :
    thread_step K K' children ->
    pool_step (P ++ (t, K) :: Q) t (P ++ (t, K') :: Q ++ map (pair (fresh (P ++ (t, K) :: Q))) children)
| TP_Exit P Q t K : pool_step (P ++ (t, Exit :: K) :: Q) t []
| TP_ThreadTerm P Q t : pool_step (P ++ (t, []) :: Q) t (P ++ Q).

Definition infinite_run (pools : nat -> pool) : Prop :=
  forall now, exists t, pool_step (pools now) t (pools (S now)).

Definition fair (pools : nat -> pool) : Prop :=
  forall now t, In t (threads (pools now)) -> exists later, now <= later /\ pool_step (pools later) t (pools (S later)).

Definition terminates (c : command) : Prop :=
  forall main pools, pools 0 = [(main, [c])] -> infinite_run pools -> ~ fair pools.

(** A step that changes nothing counts in [fair] for each thread that could have taken it. Here it counts for one. *)
Definition has_fair_schedule (P : pool) : Prop :=
  exists (pools : nat -> pool) (schedule : nat -> nat), pools 0 = P /\
    (forall now, pool_step (pools now) (schedule now) (pools (S now))) /\
    (forall now t, In t (threads (pools now)) -> exists later, now <= later /\ schedule later = t).
