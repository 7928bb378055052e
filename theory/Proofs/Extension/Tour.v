(** One annotated run with what the spin lock lacks: a free fall, a wait for a signal, a mutex, and a wait for the exit.
<<
    ghost intro; ghost intro raised;
    fork { { obs(1, raised) } acquire m; flag = true; release m; exit; }
    loop waits raised, exit { cas(stock, 1, 0); }
>> *)

From Coq Require Import Lia.
From Obligo Require Import Extension.Runs.

#[local] Instance flag_and_stock : declarations := {|
  state := bool * Z; variable := unit; other := Empty_set; read s _ := Int (snd s); settling := [tt]; place _ := 0;
  signal := unit; is_set s _ := fst s = true; signal_level _ := [1%Z];
  mutex := unit; mutex_level _ := [0%Z];
  duty := Empty_set; amount _ _ := 0; duty_level _ _ := [];
  duties_read_what_settles _ _ _ _ := conj eq_refl eq_refl;
  width := 1
|}.

Definition block (height : Z) start left := Frame [height] (fun _ => false) [] [tt] start left (fun _ => false).
Definition holding obs credits (owed credited : Prop) := Ledger obs credits (fun _ => owed) (fun _ => credited) (fun _ => 0).
Definition waiter start left := Thread [block 0 start left; block 1 0 0] None [] (holding 0 1 False True).
Definition raiser left wanted ms owed := Thread [block 0 2 left] wanted ms (holding 1 0 owed False).

Definition tour : run := {|
  store now := (9 <=? now, if 4 <=? now then 0%Z else 1%Z);
  mover now := if andb (6 <=? now) (now <? 10) then 1 else 0;
  pool now := nth now [
    [Thread [block 1 0 3] None [] (holding 0 0 False False)];
    [Thread [block 1 0 2] None [] (holding 1 1 True True)];
    [Thread [block 1 0 1] None [] (holding 0 1 False True); raiser 4 None [] True];
    [waiter 3 1; raiser 4 None [] True];
    [waiter 3 0; raiser 4 None [] True]; (* The stock has fallen, *)
    [waiter 5 0; raiser 4 None [] True]; (* so this iteration need not have waited. *)
    [waiter 6 0; raiser 4 None [] True]; (* This one has waited for the signal. *)
    [waiter 6 0; raiser 3 (Some tt) [] True];
    [waiter 6 0; raiser 2 None [tt] True];
    [waiter 6 0; raiser 1 None [tt] False];
    [waiter 6 0; raiser 0 None [] False];
    [waiter 11 0; raiser 0 None [] False] (* This one has waited for the exit. *)
  ] []
|}.

Local Ltac pools := do 2 (split; [reflexivity |]); split; [| reflexivity].
Local Ltac conditions := repeat split; cbn; unfold nothing; auto; try tauto; try discriminate; try lia.

Lemma inner_rank_falls : falls [0%Z] [1%Z].
Proof. exists 0. repeat split; cbn; lia. Qed.

Lemma no_cost now x : ~ changed_at_a_cost tour now x.
Proof.
  intros [[_ Changes] Costs]. destruct now as [| [| [| [|]]]]; try now apply Changes.
  apply Costs. now exists 1%Z, 0%Z.
Qed.

Lemma waiter_owes_nothing s start left o : ~ owes s (waiter start left) o.
Proof. destruct o; cbn; tauto || lia. Qed.

Example tour_is_annotated : annotated all_rules tour 11.
Proof.
  split; [eexists _, _; conditions |]. intros now L. split.
  - pose proof (no_cost now) as Free. destruct now as [| [| [| [| [| [| [| [| [| [| [|]]]]]]]]]]]; [.. | lia].
    + eexists [], _, [], _, []. pools. apply (@Work flag_and_stock); conditions; firstorder.
    + eexists [], _, [], _, [_]. pools. apply (@Fork flag_and_stock); conditions. apply inner_rank_falls.
    + eexists [], _, [_], _, []. pools. apply (@Enter flag_and_stock); conditions. apply inner_rank_falls.
    + eexists [], _, [_], _, []. pools. apply (@Work flag_and_stock); conditions; try (now firstorder).
      intros e _. do 2 right. exists 3, (waiter 3 1). cbn. auto.
    + eexists [], _, [_], _, []. pools. apply (@Repeat flag_and_stock); conditions.
      apply NoProgress; try easy. intros Still. destruct (Still tt). exists 3. conditions.
    + eexists [], _, [_], _, []. pools. apply (@Repeat flag_and_stock); conditions.
      apply NoProgress; try easy. intros _. apply (@ForSignal flag_and_stock _ _ _ _ _ _ tt); conditions.
      * now repeat constructor.
      * now intros _ o ?%waiter_owes_nothing.
    + eexists [_], _, [], _, []. pools. apply (@Request flag_and_stock); conditions.
    + eexists [_], _, [], _, []. pools. apply (@Acquire flag_and_stock); conditions.
      now intros th [<- | [<- | []]].
    + eexists [_], _, [], _, []. pools. apply (@Work flag_and_stock); conditions; firstorder.
    + eexists [_], _, [], _, []. pools. apply (@Release flag_and_stock _ _ _ tt _ _ _ [] []); conditions.
    + eexists [], _, [_], _, []. pools. apply (@Repeat flag_and_stock); conditions.
      apply NoProgress; try easy. intros _. apply ForExit. conditions. apply waiter_owes_nothing.
  - intros th m I Wants.
    destruct now as [| [| [| [| [| [| [| [| [| [| [|]]]]]]]]]]]; [.. | lia]; cbn in I; decompose [or] I; subst; try easy.
    split; [now repeat constructor |]. intros _ [e | m' | []]; [intros _; exists 0; repeat split; cbn; lia | easy].
Qed.
