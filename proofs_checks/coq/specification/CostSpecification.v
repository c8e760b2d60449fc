(* What a claim about the cost until the end means. Costs may be negative, and a discount is a chance to stop. *)
From Coq Require Export Qabs.
From ExactOCMDP Require Export Specification.

Record question := Question { needs_finite_time : bool; everywhere : option precision }.

Definition finite_time M s c : Prop := exists T, forall t, expected M (fun _ _ => 1) t s c <= T.
(* In the limit, the expected cost of the first t steps is at most B. A strategy of infinite expected time
   costs more than any B. *)
Definition costs_at_most M s c (B : Q) : Prop :=
  finite_time M s c /\ forall delta, 0 < delta -> eventually (fun t => expected M price t s c <= B + delta).

Definition holds (M : model) (asked : question) (C : claim) : Prop :=
  solves M (costs_at_most M) C (everywhere asked)
  (* The limit exists: a finite cost is a sum that converges absolutely. *)
  /\ (forall s c B, legal M s -> costs_at_most M s c B ->
        exists B', forall t, expected M (fun c a => Qabs (price c a)) t s c <= B')
  (* Unless the question says otherwise, a finite time is no extra demand in `costs_at_most`. *)
  /\ (needs_finite_time asked = false ->
        forall s c B, legal M s -> (forall t, expected M price t s c <= B) -> finite_time M s c).
