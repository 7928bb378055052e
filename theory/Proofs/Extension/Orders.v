(** Well-founded orders, and what holds from some time on. *)

From Coq Require Export Classical Lia Permutation Wellfounded.
From Obligo Require Export Extension.Runs.

Definition lex {A B} (RA : A -> A -> Prop) (RB : B -> B -> Prop) (p q : A * B) : Prop :=
  RA (fst p) (fst q) \/ fst p = fst q /\ RB (snd p) (snd q).

Lemma lex_wf {A B} (RA : A -> A -> Prop) (RB : B -> B -> Prop) :
  well_founded RA -> well_founded RB -> well_founded (lex RA RB).
Proof.
  intros WA WB [a b]. revert b. induction (WA a) as [a _ IHa]. intros b. induction (WB b) as [b _ IHb].
  constructor. intros [a' b'] [H | [E H]]; cbn in *; subst; auto.
Qed.

Lemma wf_by {A B} (w : A -> B) (RA : A -> A -> Prop) (RB : B -> B -> Prop) :
  well_founded RB -> (forall a b, RA a b -> RB (w a) (w b)) -> well_founded RA.
Proof. intros W H. eapply wf_incl; [exact H | apply wf_inverse_image, W]. Qed.

Section Multisets.
  Context {A : Type} (R : A -> A -> Prop).

  (** One element gives way to any number of smaller ones. *)
  Definition replaced (l' l : list A) : Prop :=
    exists x ys rest, Permutation l (x :: rest) /\ Permutation l' (ys ++ rest) /\ Forall (fun y => R y x) ys.

  Lemma acc_permuted l l' : Permutation l' l -> Acc replaced l -> Acc replaced l'.
  Proof.
    intros P H. constructor. intros k (x & ys & rest & P1 & P2). apply H.
    exists x, ys, rest. now rewrite <- P.
  Qed.

  Lemma acc_cons x : Acc R x -> forall l, Acc replaced l -> Acc replaced (x :: l).
  Proof.
    induction 1 as [x _ IHx]. induction 1 as [l Hl IHl].
    constructor. intros k (z & ys & rest & P1 & P2 & F). apply (acc_permuted _ _ P2). clear P2.
    destruct (Permutation_in z (Permutation_sym P1) (in_eq _ _)) as [<- | I].
    - apply Permutation_cons_inv in P1. induction F; cbn; auto.
      apply (acc_permuted l); [now symmetry | now constructor].
    - apply in_split in I as (a & b & ->).
      assert (P : Permutation rest (x :: a ++ b)).
      { apply Permutation_cons_inv with z. rewrite <- P1, <- Permutation_middle. constructor. }
      apply (acc_permuted (x :: ys ++ a ++ b)).
      + rewrite P. symmetry. apply Permutation_middle.
      + apply IHl. exists z, ys, (a ++ b). now rewrite <- Permutation_middle.
  Qed.

  Lemma replaced_wf : well_founded R -> well_founded replaced.
  Proof.
    intros W l. induction l; [| now apply acc_cons].
    constructor. intros k (x & ys & rest & P & _). now apply Permutation_nil_cons in P.
  Qed.

  Lemma replaced_within a b l l' new : replaced (l' ++ new) l -> replaced (a ++ l' ++ b ++ new) (a ++ l ++ b).
  Proof.
    intros (x & ys & rest & P1 & P2 & F). exists x, ys, (rest ++ a ++ b). repeat split; auto.
    - now rewrite Permutation_app_swap_app, P1.
    - rewrite (app_assoc ys), <- P2, <- app_assoc, Permutation_app_swap_app. apply Permutation_app_head.
      rewrite app_assoc. apply Permutation_app_comm.
  Qed.
End Multisets.

Lemma all_from_some_time {A} (P : A -> nat -> Prop) l :
  (forall x, In x l -> from_some_time (P x)) -> from_some_time (fun n => forall x, In x l -> P x n).
Proof.
  induction l as [| a l IH]; intros H; [now exists 0 |].
  destruct IH as [N HN]; [auto with datatypes |]. destruct (H a) as [M HM]; [now left |].
  exists (N + M). intros n L x [<- | I]; [apply HM | apply HN]; auto; lia.
Qed.

(** What never rises in a well-founded order stops falling. *)
Lemma stops_falling {A} (R : A -> A -> Prop) (w : nat -> A) (calm : nat -> Prop) :
  well_founded R -> from_some_time (fun n => R (w (S n)) (w n) \/ w (S n) = w n /\ calm n) -> from_some_time calm.
Proof.
  intros W [N H]. apply NNPP. intros Never.
  enough (G : forall a n, N <= n -> w n = a -> False) by now apply (G (w N) N).
  intros a. induction (W a) as [a _ IH]. intros n L E.
  assert (Step : forall m, n <= m -> w m = a -> w (S m) = a /\ calm m).
  { intros m Lm <-. destruct (H m) as [F | F]; [lia | | exact F]. destruct (IH _ F (S m)); auto; lia. }
  apply Never. exists n. intros m Lm. apply Step; auto. induction Lm; auto. now apply Step.
Qed.

Section Tuples.
  Context {D : declarations}.

  Lemma falls_wf : well_founded falls.
  Proof.
    unfold falls, first_smaller_at. induction width as [| w IH].
    - intros b. constructor. intros a (i & (L & _) & _). lia.
    - assert (Tail : forall a i, part (tl a) i = part a (S i)) by now intros [|] [|].
      apply (wf_by (fun a => (Z.to_nat (part a 0 + 1), tl a)) _ _ (lex_wf _ _ lt_wf IH)).
      intros a b ([| i] & (L & Same & Less) & Bottom); [left | right]; cbn [fst snd]; [lia |].
      split; [rewrite (Same 0); lia |]. exists i. rewrite !Tail. repeat split; try lia.
      intros j Lj. rewrite !Tail. apply Same. lia.
  Qed.

  Lemma falls_trans a b c : falls a b -> falls b c -> falls a c.
  Proof.
    intros (i & (Li & Si & Di) & Bi) (j & (Lj & Sj & Dj) & Bj). exists (min i j).
    assert (Same : forall k, k < min i j -> part a k = part c k) by (intros; rewrite Si, Sj; auto; lia).
    unfold first_smaller_at. specialize (Si j). specialize (Sj i).
    destruct (Nat.lt_trichotomy i j) as [L | [<- | L]].
    - rewrite Nat.min_l in * by lia. repeat split; auto; lia.
    - rewrite Nat.min_id in *. repeat split; auto; lia.
    - rewrite Nat.min_r in * by lia. repeat split; auto; lia.
  Qed.

  Lemma below_falls a b : below a b -> Forall (Z.le 0) b -> falls a b.
  Proof.
    intros [i H] F. exists i. split; auto. unfold part.
    destruct (nth_in_or_default i b 0%Z) as [I | ->]; [| lia]. rewrite Forall_forall in F. auto.
  Qed.
End Tuples.
