(** Assertions, their model, and the nine rules. *)

From Coq Require Export Permutation.
From Obligo Require Export Paper.Language.

Inductive assertion := Top | Bottom | Star (A B : assertion) | Obs (n : nat) | Credit.
Infix "**" := Star (at level 41, right associativity).

(** A bundle of resources is a bag of chunks of obligations, and a number of credits. *)
Fixpoint satisfies (chunks : list nat) (credits : nat) (A : assertion) : Prop :=
  match A with
  | Top => True
  | Bottom => False
  | A ** B =>
      exists chunksA chunksB creditsA creditsB,
        Permutation chunks (chunksA ++ chunksB) /\ credits = creditsA + creditsB /\
        satisfies chunksA creditsA A /\ satisfies chunksB creditsB B
  | Obs n => In n chunks
  | Credit => 1 <= credits
  end.

Definition implies (A B : assertion) : Prop := forall chunks credits, satisfies chunks credits A -> satisfies chunks credits B.

(** The frame [F] is our reading of the paper. VS-ObCredIntro goes both ways, so it has two constructors. *)
Inductive view_shift : assertion -> assertion -> Prop :=
| VS_ObCredIntro n F : view_shift (Obs n ** F) (Obs (S n) ** Credit ** F)
| VS_ObCredCancel n F : view_shift (Obs (S n) ** Credit ** F) (Obs n ** F)
| VS_SemImp A B : implies A B -> view_shift A B
| VS_Trans A B C : view_shift A B -> view_shift B C -> view_shift A C.

Inductive derivable : assertion -> command -> assertion -> Prop :=
| PR_Exit n : derivable (Obs n) Exit Bottom
| PR_Loop : derivable (Obs 0 ** Credit) Loop Bottom
| PR_Fork given kept A c :
    derivable (Obs given ** A) c (Obs 0) -> derivable (Obs (kept + given) ** A) (Fork c) (Obs kept)
| PR_Seq A B C c1 c2 : derivable A c1 B -> derivable B c2 C -> derivable A (Seq c1 c2) C
| PR_Frame A B F c : derivable A c B -> derivable (A ** F) c (B ** F)
| PR_ViewShift A A' B' B c : view_shift A A' -> derivable A' c B' -> view_shift B' B -> derivable A c B.
