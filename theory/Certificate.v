(** Checks a derivation that [obligo proof --format coq] prints. Nothing here need be read to trust a certificate:
    its theorem is stated with [Paper/Language.v] alone. *)

From Coq Require Import FMapPositive.
From Coq Require Export NArith.
From Obligo Require Export Paper.Logic.
From Obligo Require Import Proofs.Paper.Soundness.

(** [False], or [obs(obligations) * credits(credits)]. *)
Inductive resources := Unreachable | Has (obligations credits : N).

(** A rule, with the numbers of the steps that are its premises. *)
Inductive rule :=
| ByExit | ByLoop | ByFork (child : N) | BySeq (first second : N) | ByFrame (inner : N)
| ByViewShift (before inner after : N) | ByObCredIntro | BySemImp | ByTrans (first second : N).

Inductive step := Step (number : N) (by_rule : rule) (pre post : resources).

Inductive verdict := Accepted | WrongStep (number : N) | WrongConclusion.

Inductive fact := Triple (pre : resources) (c : command) (post : resources) | Shift (pre post : resources).

Local Open Scope N_scope.

Definition same (a b : resources) : bool :=
  match a, b with
  | Unreachable, Unreachable => true
  | Has o k, Has o' k' => (o =? o') && (k =? k')
  | _, _ => false
  end.

Definition forks (given pre post : resources) : bool :=
  match given, post with
  | Unreachable, _ => same pre Unreachable
  | Has o k, Has kept 0 => same pre (Has (kept + o) k)
  | _, _ => false
  end.

Definition frames (A B pre post : resources) : bool :=
  match A, pre with
  | _, Unreachable => true
  | Has o k, Has o' k' =>
      (o =? o') && (k <=? k') && same post match B with Has m d => Has m (d + (k' - k)) | Unreachable => Unreachable end
  | _, _ => false
  end.

Definition one_pair_more (a b : resources) : bool :=
  match a with Has o k => same b (Has (N.succ o) (N.succ k)) | Unreachable => false end.

Definition weakens (a b : resources) : bool :=
  match a, b with
  | Unreachable, _ => true
  | Has o k, Has o' k' => (o =? o') && (k' <=? k)
  | _, _ => false
  end.

Definition provided (condition : bool) (f : fact) : option fact := if condition then Some f else None.

Definition conclude (known : N -> option fact) (r : rule) (pre post : resources) : option fact :=
  match r with
  | ByExit => match pre, post with Has _ 0, Unreachable => Some (Triple pre Exit post) | _, _ => None end
  | ByLoop => provided (same pre (Has 0 1) && same post Unreachable) (Triple pre Loop post)
  | ByFork p =>
      match known p with
      | Some (Triple A c B) => provided (same B (Has 0 0) && forks A pre post) (Triple pre (Fork c) post)
      | _ => None
      end
  | BySeq p q =>
      match known p, known q with
      | Some (Triple A a B), Some (Triple B' b C) => provided (same pre A && same B B' && same post C) (Triple pre (a ;; b) post)
      | _, _ => None
      end
  | ByFrame p => match known p with Some (Triple A c B) => provided (frames A B pre post) (Triple pre c post) | _ => None end
  | ByViewShift p q s =>
      match known p, known q, known s with
      | Some (Shift A A1), Some (Triple A2 c B1), Some (Shift B2 B) =>
          provided (same pre A && same A1 A2 && same B1 B2 && same post B) (Triple pre c post)
      | _, _, _ => None
      end
  | ByObCredIntro => provided (one_pair_more pre post || one_pair_more post pre) (Shift pre post)
  | BySemImp => provided (weakens pre post) (Shift pre post)
  | ByTrans p q =>
      match known p, known q with
      | Some (Shift A B), Some (Shift B' C) => provided (same pre A && same B B' && same post C) (Shift pre post)
      | _, _ => None
      end
  end.

Fixpoint same_command (a b : command) : bool :=
  match a, b with
  | Exit, Exit | Loop, Loop => true
  | Fork a, Fork b => same_command a b
  | a1 ;; a2, b1 ;; b2 => if same_command a1 b1 then same_command a2 b2 else false
  | _, _ => false
  end.

(** The last step must conclude [{obs(0)} program {obs(0)}]. *)
Fixpoint replay (program : command) (table : PositiveMap.t fact) (steps : list step) : verdict :=
  match steps with
  | [] => WrongConclusion
  | Step number r pre post :: later =>
      match conclude (fun p => PositiveMap.find (N.succ_pos p) table) r pre post, later with
      | None, _ => WrongStep number
      | Some (Triple (Has 0 0) c (Has 0 0)), [] => if same_command c program then Accepted else WrongConclusion
      | Some f, _ => replay program (PositiveMap.add (N.succ_pos number) f table) later
      end
  end.

(** The steps come in several lists, as Coq cannot read one of any length. *)
Definition check (program : command) (steps : list (list step)) : verdict := replay program (PositiveMap.empty _) (concat steps).

Definition meaning (a : resources) : assertion :=
  match a with Unreachable => Bottom | Has o k => Holding (N.to_nat o) (N.to_nat k) end.

Definition valid (f : fact) : Prop :=
  match f with
  | Triple A c B => derivable (meaning A) c (meaning B)
  | Shift A B => view_shift (meaning A) (meaning B)
  end.

Lemma same_eq a b : same a b = true -> a = b.
Proof. destruct a, b; cbn; try easy. now intros [->%N.eqb_eq ->%N.eqb_eq]%andb_prop. Qed.

Lemma same_command_eq a : forall b, same_command a b = true -> a = b.
Proof.
  induction a as [| | a IH | a1 IH1 a2 IH2]; intros [| | b | b1 b2]; cbn; try easy.
  - now intros ->%IH.
  - now intros [->%IH1 ->%IH2]%andb_prop.
Qed.

Local Ltac read_conditions := repeat match goal with
  | H : provided ?b _ = Some _ |- _ => destruct b eqn:?; [injection H as <- | discriminate H]
  | H : _ && _ = true |- _ => apply andb_prop in H as []
  | H : same _ _ = true |- _ => apply same_eq in H
  | H : (_ =? _) = true |- _ => apply N.eqb_eq in H
  | H : (_ <=? _) = true |- _ => apply N.leb_le in H
  end; subst.

Lemma forks_valid A c pre post : valid (Triple A c (Has 0 0)) -> forks A pre post = true -> valid (Triple pre (Fork c) post).
Proof.
  destruct A as [| o k]; cbn [forks]; intros D H.
  - read_conditions. eapply frame_bottom, (PR_Fork 0 0 Bottom), PR_ViewShift with (2 := D); count.
  - destruct post as [| kept []]; try discriminate. read_conditions. cbn. rewrite N2Nat.inj_add. now apply fork_holding.
Qed.

Lemma frames_valid A B c pre post : valid (Triple A c B) -> frames A B pre post = true -> valid (Triple pre c post).
Proof.
  destruct pre as [| o' k']; [intros D _; exact (frame_bottom _ _ _ _ D) |].
  destruct A as [| o k]; [discriminate |]. cbn [frames]. intros D H. read_conditions. cbn.
  replace (N.to_nat k') with (N.to_nat k + N.to_nat (k' - k))%nat by lia.
  destruct B; cbn; rewrite ?N2Nat.inj_add; [now apply frame_stuck | now apply frame_holding].
Qed.

Lemma pair_valid a b : one_pair_more a b = true -> valid (Shift a b) /\ valid (Shift b a).
Proof.
  destruct a; [discriminate |]. intros ->%same_eq. cbn. rewrite !N2Nat.inj_succ.
  split; [apply VS_ObCredIntro | apply VS_ObCredCancel].
Qed.

Lemma weakens_valid a b : weakens a b = true -> valid (Shift a b).
Proof. destruct a; [intros _; count |]. destruct b; [discriminate |]. cbn [weakens]. intro. read_conditions. count. Qed.

Lemma conclude_valid known r pre post f :
  (forall p g, known p = Some g -> valid g) -> conclude known r pre post = Some f -> valid f.
Proof.
  intros Known. destruct r; cbn [conclude];
    repeat match goal with |- context [known ?p] => generalize (Known p); destruct (known p) as [[] |]; try discriminate;
      let V := fresh in intros V; specialize (V _ eq_refl) end; intros Gives; read_conditions.
  - destruct pre as [| o []], post; try discriminate. injection Gives as <-. apply exit_holding.
  - apply loop_holding.
  - eapply forks_valid; eauto.
  - eapply PR_Seq; eauto.
  - eapply frames_valid; eauto.
  - eapply PR_ViewShift; eauto.
  - destruct (orb_prop _ _ ltac:(eassumption)) as [P | P]; now apply pair_valid in P.
  - now apply weakens_valid.
  - eapply VS_Trans; eauto.
Qed.

Lemma replay_valid program steps : forall table, (forall p g, PositiveMap.find p table = Some g -> valid g) ->
  replay program table steps = Accepted -> valid (Triple (Has 0 0) program (Has 0 0)).
Proof.
  induction steps as [| [number r pre post] later IH]; intros table Known; [discriminate |]. cbn [replay].
  destruct (conclude _ r pre post) as [f |] eqn:V; [| discriminate]. apply conclude_valid in V; eauto.
  assert (Rest : replay program (PositiveMap.add (N.succ_pos number) f table) later = Accepted -> valid (Triple (Has 0 0) program (Has 0 0))).
  { apply IH. intros p g. rewrite PositiveMapAdditionalFacts.gsspec. destruct (PositiveMap.E.eq_dec _ _); [congruence | apply Known]. }
  destruct f as [[| [] []] c [| [] []] |], later; auto.
  destruct (same_command c program) eqn:E; [| discriminate]. now apply same_command_eq in E as <-.
Qed.

Theorem accepted_is_derivable program steps : check program steps = Accepted -> derivable (Obs 0) program (Obs 0).
Proof.
  intros D%replay_valid; [| intros p g; now rewrite PositiveMap.gempty].
  apply PR_ViewShift with (2 := D); count.
Qed.

Theorem accepted_terminates program steps : check program steps = Accepted -> terminates program.
Proof. intros D%accepted_is_derivable. exact (derivable_terminates _ _ D). Qed.
