(** A normal form for assertions, and the rules restated for [obs(o) * credits(k)]. *)

From Coq Require Import Arith Lia.
From Obligo Require Export Paper.Logic.

Fixpoint consistent (A : assertion) : Prop :=
  match A with Bottom => False | A ** B => consistent A /\ consistent B | _ => True end.
Fixpoint chunks_of (A : assertion) : list nat :=
  match A with Obs n => [n] | A ** B => chunks_of A ++ chunks_of B | _ => [] end.
Fixpoint credits_of (A : assertion) : nat :=
  match A with Credit => 1 | A ** B => credits_of A + credits_of B | _ => 0 end.

Lemma normal_form A : forall chunks credits, satisfies chunks credits A <->
  consistent A /\ credits_of A <= credits /\ exists spare, Permutation chunks (chunks_of A ++ spare).
Proof.
  induction A as [| | A IHA B IHB | n |]; intros chunks credits; cbn.
  - intuition eauto with arith.
  - tauto.
  - split.
    + intros (a & b & ca & cb & P & -> & (? & ? & sa & Pa)%IHA & (? & ? & sb & Pb)%IHB). repeat split; auto; [lia |].
      exists (sa ++ sb). rewrite P, Pa, Pb, <- !app_assoc. apply Permutation_app_head, Permutation_app_swap_app.
    + intros ([] & L & spare & P). exists (chunks_of A), (chunks_of B ++ spare), (credits_of A), (credits - credits_of A).
      rewrite IHA, IHB, app_assoc. repeat split; eauto; try lia. exists []. now rewrite app_nil_r.
  - split.
    + intros (a & b & ->)%in_split. repeat split; [lia |]. exists (a ++ b). symmetry. apply Permutation_middle.
    + intros (_ & _ & spare & ->). now left.
  - intuition eauto.
Qed.

Lemma implies_by_counting A B :
  (consistent A -> consistent B /\ credits_of B <= credits_of A /\ chunks_of A = chunks_of B) -> view_shift A B.
Proof.
  intros H. apply VS_SemImp. intros chunks credits. rewrite !normal_form. intros ((? & ? & ->)%H & ? & ?). repeat split; auto. lia.
Qed.

Fixpoint Credits (k : nat) : assertion := match k with 0 => Top | S k => Credit ** Credits k end.
Definition Holding (o k : nat) : assertion := Obs o ** Credits k.

Lemma counts_of_credits k : consistent (Credits k) /\ credits_of (Credits k) = k /\ chunks_of (Credits k) = [].
Proof. induction k; cbn; intuition. Qed.

Ltac count :=
  apply implies_by_counting; cbn;
  rewrite ?(fun k => proj1 (proj2 (counts_of_credits k))), ?(fun k => proj2 (proj2 (counts_of_credits k))); cbn;
  pose proof (fun k => proj1 (counts_of_credits k)); intuition (auto; lia).

Lemma weaken A B C c : derivable A c B -> view_shift B C -> derivable A c C.
Proof. apply PR_ViewShift. count. Qed.

Lemma strengthen A B C c : derivable B c C -> view_shift A B -> derivable A c C.
Proof. intros D V. apply (PR_ViewShift _ _ _ _ _ V D). count. Qed.

Lemma fork_holding kept given k c : derivable (Holding given k) c (Holding 0 0) ->
  derivable (Holding (kept + given) k) (Fork c) (Holding kept 0).
Proof. intros D. eapply weaken; [apply PR_Fork; eapply weaken; [apply D |] |]; count. Qed.

Lemma frame_holding o k o' k' extra c : derivable (Holding o k) c (Holding o' k') ->
  derivable (Holding o (k + extra)) c (Holding o' (k' + extra)).
Proof. intros D. eapply PR_ViewShift; [| apply (PR_Frame _ _ (Credits extra) _ D) |]; count. Qed.

Lemma frame_stuck o k extra c : derivable (Holding o k) c Bottom -> derivable (Holding o (k + extra)) c Bottom.
Proof. intros D. eapply PR_ViewShift; [| apply (PR_Frame _ _ (Credits extra) _ D) |]; count. Qed.

Lemma frame_bottom A B C c : derivable A c B -> derivable Bottom c C.
Proof. intros D. eapply PR_ViewShift; [| apply (PR_Frame _ _ Bottom _ D) |]; count. Qed.

Lemma exit_holding o : derivable (Holding o 0) Exit Bottom.
Proof. eapply strengthen; [apply (PR_Exit o) | count]. Qed.

Lemma loop_holding : derivable (Holding 0 1) Loop Bottom.
Proof. eapply strengthen; [apply PR_Loop | count]. Qed.
