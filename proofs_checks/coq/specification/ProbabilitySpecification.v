(* What a claim about a probability means. *)
From ExactOCMDP Require Export Specification.

Inductive event := Falls | Stops | Stops_at (name : string) | Ends | Never_ends.
Record question := Question { asked_for : event; everywhere : option precision }.

Definition is_success (e : event) (p : position) : bool :=
  match e, p with
  | Falls, Fallen | Stops, Stopped _ | Ends, (Fallen | Stopped _) | Never_ends, Playing _ => true
  | Stops_at wanted, Stopped name => String.eqb wanted name
  | _, _ => false
  end.
(* The probability of the event, as far as t steps tell. Its limit is the probability that is asked for. *)
Definition so_far M (e : event) c s : nat -> Q := mean_after M s c (fun r => indicator (is_success e (now r))).

Definition brackets M (e : event) C c (lower upper : extended) : Prop :=
  optimum M C c (fun s => match lower with Number L => tends_above (so_far M e c s) L | Infinity => False end)
                (fun s => match upper with Number U => tends_below (so_far M e c s) U | Infinity => True end).

Definition holds (M : model) (asked : question) (C : claim) : Prop :=
  solves M C (brackets M (asked_for asked) C) (everywhere asked).
