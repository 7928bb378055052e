(** With one rule switched off, a single thread runs for ever. *)

From Coq Require Import Lia.
From Obligo Require Import Extension.Runs Extension.SpinLock.

#[local] Existing Instance one_lock.

Definition owing (locked : bool) : ledger := Ledger 0 0 (fun _ => False) (fun _ => False) (amount locked).

Section Alone.
  Context (R : rules) (locked : nat -> bool) (loop : nat -> frame).

  Definition looper (now : nat) : thread := Thread [loop now] None [] (owing (locked now)).
  Definition alone : run := {| store := locked; pool now := [looper now]; mover _ := 0 |}.

  Lemma runs_alone : began (loop 0) = 0 -> (forall now, move R alone now (looper now) (looper (S now)) []) ->
    infinite R alone /\ fair alone.
  Proof.
    intros Began Moves. split.
    - intros steps. split; [exists (loop 0), (owing (locked 0)); cbn; tauto |]. intros now _. split; [| intros ? []].
      exists [], (looper now), [], (looper (S now)), []. auto.
    - intros now [| []] th At _; try discriminate. left. now exists now.
  Qed.
End Alone.

(** [await !locked waits unlock], in the thread that owes [unlock]. *)
Lemma waits_for_itself : exists r, infinite {| level_rule := false; settling_rule := true |} r /\ fair r.
Proof.
  eexists. apply (runs_alone _ (fun _ => true) (fun now => Frame [] (fun _ => false) [] [] now 0 (fun _ => false))); auto.
  intros now. apply (@Repeat one_lock); repeat split; auto. apply NoProgress; try easy.
  intros _. apply (@ForDuty one_lock _ _ _ _ _ _ tt); [cbn; lia |]. split; [now repeat constructor | discriminate].
Qed.

(** [loop { locked = !locked; }], which takes its own changes as a reason not to wait. Each iteration is two steps. *)
Fixpoint flipping (now : nat) : bool * bool * nat :=
  match now with
  | 0 => (false, false, 0)
  | S now => let '(locked, flipped, start) := flipping now in if flipped then (locked, false, S now) else (negb locked, true, start)
  end.

Lemma excuses_itself : exists r, infinite {| level_rule := true; settling_rule := false |} r /\ fair r.
Proof.
  pose (locked now := fst (fst (flipping now))).
  assert (Start : forall now, snd (flipping now) <= now).
  { induction now; cbn; auto. destruct (flipping now) as [[? []] ?]; cbn in *; lia. }
  eexists. apply (runs_alone _ locked (fun now => let '(_, flipped, start) := flipping now in
    Frame [] (fun _ => true) [] [] start (if flipped then 0 else 1) (fun _ => flipped))); auto.
  intros now. unfold looper. set (r := alone _ _).
  assert (Next : locked (S now) = if snd (fst (flipping now)) then locked now else negb (locked now)).
  { unfold locked. cbn. now destruct (flipping now) as [[? []] ?]. }
  cbn [flipping]. destruct (flipping now) as [[was []] start] eqn:E; cbn in Next.
  - rewrite Next. pose proof (Start now) as Began. rewrite E in Began.
    apply (@Repeat one_lock); auto. repeat split; try (cbn in *; lia). apply NoProgress; try easy. intros Still. destruct (Still tt).
    destruct now as [| now]; [discriminate |]. exists now. specialize (Start now).
    unfold changes. cbn -[flipping]. unfold locked. rewrite E. cbn in E.
    destruct (flipping now) as [[[] []] ?]; inversion E; subst; cbn in *; repeat split; auto; discriminate.
  - apply (@Work one_lock); split; cbn -[locked]; try easy; auto. intros _. lia.
Qed.
