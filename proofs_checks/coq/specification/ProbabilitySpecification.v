(* What a claim about a probability means. It follows "Probabilities" of docs/certificate.md. *)
From ExactOCMDP Require Export Specification.

(* The ways to end that count as a success: at a level ≤ 0, by a stop, or both. *)
Record question := Question { counts_zero : bool; counts_stop : bool; everywhere : option precision }.

Definition success_at (asked : question) (c : configuration) : Q :=
  if counts_zero asked && (level c <=? 0)%Z then 1 else 0.
(* The chance that this step ends the run with a success. *)
Definition success (asked : question) (c : configuration) (a : action) : Q :=
  (if counts_stop asked then stop a else 0) + mean c a (success_at asked).
(* The chance of a success within t steps. A run may have succeeded before its first step. *)
Definition succeeded M asked t s c : Q := success_at asked c + expected M (success asked) t s c.
Definition chance_at_most M asked s c (B : Q) : Prop := forall t, succeeded M asked t s c <= B.

Definition holds (M : model) (asked : question) (C : claim) : Prop :=
  solves M (chance_at_most M asked) C (everywhere asked).
