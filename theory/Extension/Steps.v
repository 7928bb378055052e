(** The conditions on one step of one thread. [exit] has none, and is no step here:
    a run that reaches it is over, so it is neither infinite nor deadlocked. *)

From Obligo Require Export Extension.Threads.

Section Steps.
  Context {D : declarations} (R : rules) (r : run) (now : nat).
  Local Notation before := (store r now).
  Local Notation after := (store r (S now)).

  (** * Obligations and credits *)

  (** A signal's credit can be copied, and passed on through an invariant. So any that a thread has had will do. *)
  Definition issued (e : signal) : Prop :=
    exists time th, time <= now /\ In th (pool r time) /\ signal_credits (books th) e.

  Record accounts (l l' : ledger) : Prop := {
    pairs_only : exit_credits l' + exit_obs l <= exit_credits l + exit_obs l';
    stays_set : forall e, is_set before e -> is_set after e;
    owed_until_set : forall e, signal_obs l e -> signal_obs l' e \/ is_set after e;
    credit_has_source : forall e, signal_credits l' e -> signal_obs l' e \/ is_set after e \/ issued e;
    owes_the_difference : forall d, duty_obs l' d + amount before d = duty_obs l d + amount after d
  }.

  Record divides (l kept given : ledger) : Prop := {
    exit_obs_divided : exit_obs kept + exit_obs given = exit_obs l;
    exit_credits_divided : exit_credits kept + exit_credits given <= exit_credits l;
    signal_obs_divided : forall e, signal_obs l e -> signal_obs kept e \/ signal_obs given e;
    signal_credits_copied : forall e, signal_credits kept e \/ signal_credits given e -> signal_credits l e;
    duty_obs_divided : forall d, duty_obs kept d + duty_obs given d = duty_obs l d
  }.

  (** * Within an iteration *)

  Definition same_iteration (f f' : frame) : Prop :=
    rank f' = rank f /\ writes f' = writes f /\ measure f' = measure f /\ waits f' = waits f /\ began f' = began f.

  (** It gets nearer to its end, and counts as changing [touched] too. *)
  Record goes_on (f f' : frame) (touched : variable -> Prop) : Prop := {
    stays_in_iteration : same_iteration f f';
    uses_up_text : steps_left f' < steps_left f;
    within_writes : forall x, touched x -> writes f x = true;
    counts_changes : forall x, changed f x = true \/ touched x -> changed f' x = true
  }.

  Definition nothing (_ : variable) : Prop := False.
  Definition changed_at_a_cost (x : variable) : Prop := changes before after x /\ ~ falls_freely before after x.

  (** [g] is an inner loop, a callee, or a child's body. *)
  Definition starts (f f' g : frame) : Prop :=
    goes_on f f' (fun x => writes g x = true) /\ falls (rank g) (rank f) /\ began g = S now.

  (** * From one iteration to the next *)

  (** By any thread, and free falls too. *)
  Definition changed_during (f : frame) (x : variable) : Prop :=
    exists time, began f <= time < now /\ changes (store r time) (store r (S time)) x.

  Definition settles_in_order (f : frame) : Prop :=
    forall x, In x settling -> changed f x = true -> exists y, place y < place x /\ changed_during f y.

  (** Only a wait for a signal has to keep to one finite list. *)
  Inductive waited (th : thread) (f f' : frame) : Prop :=
  | ForSignal e :
      In e (waits f) -> waits f' = waits f -> ~ is_set (store r (began f)) e -> signal_credits (books th) e ->
      may_wait R before th (Signal e) -> waited th f f'
  | ForDuty d : 0 < amount before d -> may_wait R before th (Duty d) -> waited th f f'
  | ForExit : may_wait_for_exit before th -> waited th f f'.

  Inductive justified (th : thread) (f f' : frame) : Prop :=
  | Progress : falls (measure f') (measure f) -> justified th f f'
  | NoProgress :
      measure f' = measure f ->
      (settling_rule R = true -> settles_in_order f) ->
      ((forall x, ~ changed_during f x) -> waited th f f') ->
      justified th f f'.

  (** An iteration is judged once the next test has come true. That test may take several steps, and belongs to
      the next iteration too, which may therefore have begun already. *)
  Definition goes_round (th : thread) (f f' : frame) : Prop :=
    rank f' = rank f /\ writes f' = writes f /\ began f < began f' <= S now /\ justified th f f'.

  (** * The thread before, the thread after, and its new children *)

  (** Only [Work] touches the state. It is an atomic step with the ghost statements that join it, or a view shift. *)
  Inductive move : thread -> thread -> list thread -> Prop :=
  | Work f f' fs ms l l' :
      goes_on f f' changed_at_a_cost -> accounts l l' ->
      move (Thread (f :: fs) None ms l) (Thread (f' :: fs) None ms l') []
  | Enter f f' g fs ms l :
      after = before -> starts f f' g ->
      move (Thread (f :: fs) None ms l) (Thread (g :: f' :: fs) None ms l) []
  | Fork f f' g fs ms l kept given :
      after = before -> starts f f' g -> divides l kept given ->
      move (Thread (f :: fs) None ms l) (Thread (f' :: fs) None ms kept) [Thread [g] None [] given]
  | Repeat f f' fs ms l :
      after = before -> goes_round (Thread (f :: fs) None ms l) f f' ->
      move (Thread (f :: fs) None ms l) (Thread (f' :: fs) None ms l) []
  | Leave f fs ms l :
      after = before -> (fs = [] -> owes_nothing before (Thread fs None ms l)) ->
      move (Thread (f :: fs) None ms l) (Thread fs None ms l) []
  | Request m f f' fs ms l :
      after = before -> goes_on f f' nothing ->
      move (Thread (f :: fs) None ms l) (Thread (f' :: fs) (Some m) ms l) []
  | Acquire m f f' fs ms l :
      after = before -> goes_on f f' nothing -> free r now m ->
      move (Thread (f :: fs) (Some m) ms l) (Thread (f' :: fs) None (m :: ms) l) []
  | Release m f f' fs ms ms' l :
      after = before -> goes_on f f' nothing ->
      move (Thread (f :: fs) None (ms ++ m :: ms') l) (Thread (f' :: fs) None (ms ++ ms') l) [].
End Steps.
