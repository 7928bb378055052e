(** The annotation of the spin lock. Each thread also notes when the iterations of its two loops began. *)

From Obligo Require Import Extension.SpinLock Proofs.Extension.Termination.

#[local] Existing Instance one_lock.

Record timed := Timed { at_position : position; outer : nat; inner : nat }.

Definition annotate (x : timed) : thread :=
  let for_loop rank k left := Frame [rank] (fun _ => true) [Z.of_nat k] [] (outer x) left (fun _ => true) in
  let spin left won := Frame [0%Z] (fun _ => true) [] [] (inner x) left (fun _ => won) in
  let thread fs unlock := Thread fs None [] (Ledger 0 0 (fun _ => False) (fun _ => False) (fun _ => unlock)) in
  match at_position x with
  | Forking k => thread [for_loop 2%Z k 1] 0
  | Forked k => thread [for_loop 2%Z (S k) 0] 0
  | Outside k => thread [for_loop 1%Z k 2] 0
  | Trying k => thread [spin 1 false; for_loop 1%Z (S k) 1] 0
  | Failed k => thread [spin 0 false; for_loop 1%Z (S k) 1] 0
  | Won k => thread [spin 0 true; for_loop 1%Z (S k) 1] 1
  | Inside k => thread [for_loop 1%Z (S k) 1] 1
  | Released k => thread [for_loop 1%Z (S k) 0] 0
  | Ended => thread [] 0
  end.

Lemma advance_splits {A} next t locked (pool : list A) locked' pool' :
  advance next t (Some (locked, pool)) = Some (locked', pool') ->
  exists a x b x' children, pool = a ++ x :: b /\ length a = t /\ next locked x = Some (locked', x', children) /\
    pool' = a ++ x' :: b ++ children.
Proof.
  unfold advance. destruct (nth_error pool t) as [x |] eqn:E; [| discriminate]. cbn [option_map].
  destruct (next locked x) as [[[l x'] children] |] eqn:N; [| discriminate].
  apply nth_error_split in E as (a & b & -> & <-).
  replace (firstn _ _) with a by (clear; induction a; cbn; congruence).
  replace (skipn _ _) with b by (clear; now induction a). intros [= <- <-]. now exists a, x, b, x', children.
Qed.

Lemma one_part_falls a b : (0 <= a < b)%Z -> falls [a] [b].
Proof. exists 0. repeat split; cbn; lia. Qed.

Section Annotation.
  Context (threads rounds : nat) (schedule : nat -> nat).

  Definition stamp (now : nat) (x : timed) (p : position) : timed :=
    match p with
    | Forking _ | Outside _ => Timed p (S now) (inner x)
    | Trying _ => Timed p (outer x) (S now)
    | _ => Timed p (outer x) (inner x)
    end.

  Definition timed_next (now : nat) (locked : bool) (x : timed) :=
    match next rounds locked (at_position x) with
    | Some (locked', p, children) => Some (locked', stamp now x p, map (fun p => Timed p (S now) (S now)) children)
    | None => None
    end.

  Fixpoint history (steps : nat) : option (bool * list timed) :=
    match steps with
    | 0 => Some (false, [Timed (Forking threads) 0 0])
    | S now => advance (timed_next now) (schedule now) (history now)
    end.

  Lemma history_erases n : execute threads rounds schedule n = option_map (fun '(l, xs) => (l, map at_position xs)) (history n).
  Proof.
    induction n as [| n IH]; auto. cbn [execute history]. rewrite IH. destruct (history n) as [[l xs] |]; auto.
    unfold advance. cbn [option_map]. rewrite nth_error_map. destruct (nth_error xs (schedule n)) as [x |]; auto.
    unfold timed_next. cbn [option_map]. destruct (next rounds l (at_position x)) as [[[l' p] children] |]; auto.
    cbn [option_map]. rewrite map_app, map_cons, map_app, map_map, map_id, firstn_map, skipn_map. now destruct p.
  Qed.

  Definition lock_run : run := {|
    store n := match history n with Some (locked, _) => locked | None => false end;
    pool n := match history n with Some (_, xs) => map annotate xs | None => [] end;
    mover := schedule
  |}.

  (** A thread whose swap has failed knows that the lock is taken, unless it has changed since. *)
  Definition knows (n : nat) (x : timed) : Prop :=
    (outer x <= n /\ inner x <= n) /\ forall k, at_position x = Failed k -> store lock_run n = true \/
      exists time, inner x <= time < n /\ changes (store lock_run time) (store lock_run (S time)) tt.

  Lemma still_knows n x : knows n x -> knows (S n) x.
  Proof.
    intros [[? L] K]. split; [lia |]. intros k [E | (time & ? & ?)]%K; [| right; exists time; split; auto; lia].
    destruct (store lock_run (S n)) eqn:E'; auto. right. exists n. rewrite E, E'. repeat split; cbn; auto. discriminate.
  Qed.

  Lemma thread_moves n x x' children :
    timed_next n (store lock_run n) x = Some (store lock_run (S n), x', children) -> knows n x ->
    duty_obs (books (annotate x)) tt <= amount (store lock_run n) tt ->
    move all_rules lock_run n (annotate x) (annotate x') (map annotate children) /\ Forall (knows (S n)) (x' :: children).
  Proof.
    unfold knows. generalize lock_run. intros r Next [[Outer Inner] Knows] Owes.
    destruct x as [[[| k] | k | [| k] | k | k | k | k | k |] o i]; try discriminate; injection Next as Lock <- <-.
    6: destruct (Sumbool.sumbool_of_bool (store r n)) as [Was | Was]; rewrite Was.
    all: split; [| repeat apply Forall_cons; auto; cbn in *; split; auto; discriminate]; cbn -[Z.of_nat] in *.
    - apply (@Leave one_lock); auto. split; auto. intros [[] | [] | ?]; cbn; lia.
    - apply (@Fork one_lock); auto; repeat split; cbn; auto; try tauto. now apply one_part_falls.
    - apply (@Repeat one_lock); auto. repeat split; try (cbn in *; lia). apply Progress, one_part_falls. lia.
    - apply (@Leave one_lock); auto. split; auto. intros [[] | [] | ?]; cbn; lia.
    - apply (@Enter one_lock); auto; repeat split; cbn; auto. now apply one_part_falls.
    - apply (@Work one_lock); repeat split; cbn; auto; try easy; rewrite <- ?Lock, ?Was; auto.
      intros y [| [[_ []] _]]; auto. now rewrite <- Lock, Was.
    - apply (@Work one_lock); repeat split; cbn; auto; try easy; now rewrite <- Lock, Was.
    - apply (@Repeat one_lock); auto. repeat split; try (cbn in *; lia). apply NoProgress; try easy. intros Still.
      destruct (Knows k eq_refl) as [Taken | Changed]; [| now destruct (Still tt)].
      apply (@ForDuty one_lock _ _ _ _ _ _ tt); [rewrite Taken; cbn; lia |]. split; [now repeat constructor |].
      intros _ [[] | [] | ?]; cbn; lia.
    - apply (@Leave one_lock); auto. discriminate.
    - apply (@Work one_lock); repeat split; cbn; auto; try easy. rewrite <- Lock. destruct (store r n); lia.
    - apply (@Repeat one_lock); auto. repeat split; try (cbn in *; lia). apply Progress, one_part_falls. lia.
  Qed.

  Lemma history_is_annotated n : forall locked xs, history n = Some (locked, xs) ->
    annotated all_rules lock_run n /\ Forall (knows n) xs.
  Proof.
    induction n as [| n IH]; intros locked' xs' H'.
    - injection H' as <- <-. split; [split; [| lia] | now repeat constructor].
      eexists _, _. repeat split; cbn; auto.
    - pose proof H' as Step. cbn [history] in Step. destruct (history n) as [[locked xs] |] eqn:H; [| discriminate].
      destruct (IH _ _ eq_refl) as [A K]. apply advance_splits in Step as (a & x & b & x' & children & -> & T & Next & ->).
      assert (Pool : pool lock_run n = map annotate a ++ annotate x :: map annotate b) by (cbn; now rewrite H, map_app).
      apply Forall_app in K as [Ka [Kx Kb]%Forall_cons_iff].
      destruct (thread_moves n x x' children) as [M [Kx' Kc]%Forall_cons_iff]; auto.
      { cbn [store lock_run]. now rewrite H, H'. }
      { apply owing_is_knowing; auto. rewrite Pool. auto with datatypes. }
      split.
      + split; [apply A |]. intros now L. destruct (Nat.eq_dec now n) as [-> | ?]; [| apply A; lia].
        split; [| intros ? []]. eexists _, _, _, _, _. split; [exact Pool |]. rewrite map_length. repeat split; eauto.
        cbn [pool lock_run]. now rewrite H', map_app, map_cons, map_app.
      + rewrite Forall_app, Forall_cons_iff, Forall_app. pose proof (Forall_impl _ (still_knows n)). auto.
  Qed.

  Lemma alive_until_ended x : at_position x <> Ended <-> alive (annotate x).
  Proof. now destruct x as [[] ? ?]. Qed.

  Lemma lock_is_annotated n locked positions : execute threads rounds schedule n = Some (locked, positions) ->
    annotated all_rules lock_run n /\ store lock_run n = locked /\
    Forall2 (fun p th => p <> Ended <-> alive th) positions (pool lock_run n).
  Proof.
    rewrite history_erases. cbn [store pool lock_run]. destruct (history n) as [[l xs] |] eqn:H; [| discriminate].
    intros [= <- <-]. split; [now apply (history_is_annotated n l xs) |]. split; auto.
    clear. induction xs; constructor; auto using alive_until_ended.
  Qed.

  Theorem lock_has_annotations : exists r : run, mover r = schedule /\
    forall n locked positions, execute threads rounds schedule n = Some (locked, positions) ->
      annotated all_rules r n /\ store r n = locked /\ Forall2 (fun p th => p <> Ended <-> alive th) positions (pool r n).
  Proof. exists lock_run. split; [reflexivity | exact lock_is_annotated]. Qed.

  Theorem lock_terminates : ~ spins_fairly_for_ever threads rounds schedule.
  Proof.
    intros Spins. apply (no_fair_infinite_run lock_run).
    - intros n. destruct (Spins n) as (? & ? & []%lock_is_annotated & _). auto.
    - intros n t th At Alive. left. destruct (Spins n) as (? & positions & (_ & _ & Match)%lock_is_annotated & Fair).
      enough (exists p, nth_error positions t = Some p /\ p <> Ended) as (p & ? & ?) by now apply (Fair t p).
      clear Fair. revert t At. unfold thread_at. induction Match; intros [| t] At; try discriminate; cbn in *; auto.
      injection At as ->. eexists. split; auto. tauto.
  Qed.
End Annotation.
