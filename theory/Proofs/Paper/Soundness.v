(** No rule raises a thread's credits minus its obligations, and a spinning thread uses up one of that balance. *)

From Obligo Require Export Proofs.Paper.Assertions Proofs.Paper.Behaviour.

(** A thread has exactly one chunk. *)
Definition holds (o k : nat) (A : assertion) : Prop := satisfies [o] k A.

Lemma holds_iff o k A : holds o k A <-> consistent A /\ credits_of A <= k /\ (chunks_of A = [] \/ chunks_of A = [o]).
Proof.
  unfold holds. rewrite normal_form. do 2 apply and_iff_compat_l. split.
  - intros [spare P%Permutation_length_1_inv]. apply app_eq_unit in P. tauto.
  - intros [-> | ->]; [now exists [o] | now exists []].
Qed.

Lemma holds_obs o k n A : holds o k (Obs n ** A) <-> o = n /\ consistent A /\ credits_of A <= k /\ chunks_of A = [].
Proof. rewrite holds_iff. cbn. intuition (try congruence). all: right; congruence. Qed.

Lemma holds_assoc o k A B C : holds o k ((A ** B) ** C) <-> holds o k (A ** B ** C).
Proof. rewrite !holds_iff. cbn. rewrite app_assoc, Nat.add_assoc. tauto. Qed.

Lemma shift_keeps_balance A B : view_shift A B ->
  forall F o k, holds o k (A ** F) -> exists o' k', holds o' k' (B ** F) /\ k' + o <= k + o'.
Proof.
  induction 1 as [n G | n G | A B I | A B C _ IH1 _ IH2]; intros F o k H.
  - exists (S o), (S k). rewrite holds_assoc, holds_obs in *. cbn in *. intuition lia.
  - exists n, (k - 1). rewrite holds_assoc, holds_obs in *. cbn in *. intuition lia.
  - exists o, k. split; auto. destruct H as (a & b & ka & kb & ? & ? & ?%I & ?). now exists a, b, ka, kb.
  - apply IH1 in H as (o1 & k1 & (o2 & k2 & ? & ?)%IH2 & ?). exists o2, k2. split; auto. lia.
Qed.

Definition pays_for (c : command) (o k : nat) (B : assertion) : Prop :=
  if returns c then exists o' k', holds o' k' B /\ k' + o + Nat.b2n (spins c) <= k + o' else o < k.

Lemma whole_thread_pays c o k : pays_for c o k (Obs 0 ** Top) -> o + Nat.b2n (spins c) <= k.
Proof.
  unfold pays_for. destruct (returns c); [intros (o' & k' & [-> _]%holds_obs & ?) | destruct (spins c); cbn]; lia.
Qed.

Lemma derivable_pays A c B : derivable A c B -> exits c = false -> forall F o k, holds o k (A ** F) -> pays_for c o k (B ** F).
Proof.
  induction 1 as [| | given kept A c _ IH | A B C a b _ IHa _ IHb | A B G c _ IH | A A' B' B c V _ IH V'];
    intros NoExit F o k H; cbn in NoExit.
  - discriminate.
  - rewrite holds_assoc, holds_obs in H. cbn in *. lia.
  - rewrite holds_assoc, holds_obs in H. destruct H as (-> & [] & L & []%app_eq_nil). cbn in L.
    assert (Child : given + Nat.b2n (spins c) <= credits_of A).
    { apply whole_thread_pays, IH; auto. rewrite holds_assoc, holds_obs. cbn. rewrite app_nil_r. intuition lia. }
    exists kept, (credits_of F). rewrite holds_obs. cbn. intuition lia.
  - apply orb_false_elim in NoExit as [Ea Eb]. specialize (IHa Ea F o k H). unfold pays_for in *. cbn [returns reaches].
    destruct (returns a); auto. destruct IHa as (o1 & k1 & H1%(IHb Eb) & L). cbn [andb].
    destruct (returns b); [| lia]. destruct H1 as (o2 & k2 & ? & ?). exists o2, k2. split; auto.
    destruct (spins a), (spins b); cbn in *; lia.
  - apply holds_assoc, IH in H; auto. unfold pays_for in *. destruct (returns c); auto.
    destruct H as (o' & k' & ?%holds_assoc & ?). eauto.
  - apply (shift_keeps_balance _ _ V) in H as (o1 & k1 & H%(IH NoExit) & L). unfold pays_for in *.
    destruct (returns c); [| lia]. destruct H as (o2 & k2 & (o3 & k3 & ? & ?)%(shift_keeps_balance _ _ V') & ?).
    exists o3, k3. split; auto. lia.
Qed.

Theorem derivable_terminates n c : derivable (Obs n) c (Obs 0) -> terminates c.
Proof.
  intros D. apply exits_or_never_spins_terminates. destruct (exits c) eqn:E; auto. right.
  enough (L : n + Nat.b2n (spins c) <= 0) by (destruct (spins c); cbn in L; auto; lia).
  apply whole_thread_pays, (derivable_pays _ _ _ D E). now apply holds_obs.
Qed.
