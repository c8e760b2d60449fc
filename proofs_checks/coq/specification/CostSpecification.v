(* What a claim about the cost until the end means. Costs may be negative. *)
From ExactOCMDP Require Export Specification.

(* How a strategy counts if its expected number of steps is infinite: by its sum of costs, as infinitely
   costly, or not at all. The last two differ only for the greatest cost. *)
Inductive treatment := By_its_sum | As_infinite | Left_out.
Record question := Question {
  discounted : discount; measure : option (list term); endless : treatment; everywhere : option precision }.

Section Cost.
Variables (M : model) (asked : question) (C : claim) (c : configuration).

(* The expected discounted sum of g over the first t steps. *)
Definition expected g s : nat -> Q := mean_after M s c (fun r => accrued (discounted asked) g (past r)).
Definition total (sign : Q) s (t : nat) : Q := sign * expected (charge (discounted asked) (measure asked)) s t.
Definition finite_time s : Prop := bounded (expected (fun _ _ => 1) s).
Definition finite_cost s : Prop := match endless asked with By_its_sum => bounded (total 1 s) | _ => finite_time s end.

Definition at_least sign (lower : extended) s : Prop :=
  finite_cost s -> match lower with Number L => tends_above (total sign s) L | Infinity => False end.
Definition at_most sign (upper : extended) s : Prop :=
  match upper with Number U => finite_time s /\ tends_below (total sign s) U | Infinity => True end.
Definition minus (x : extended) : extended := match x with Number y => Number (- y) | Infinity => Infinity end.

Definition brackets (lower upper : extended) : Prop :=
  match goal C, endless asked with
  (* The greatest cost is minus the least of the negated costs. *)
  | Greatest, Left_out => optimum M C c (at_most (-1) (minus lower)) (at_least (-1) (minus upper))
  (* If any strategy has an infinite cost, the greatest cost is above every lower end. *)
  | Greatest, _ =>
    optimum M C c (fun own => (forall s, legal M c s -> finite_cost s) -> at_least 1 lower own) (at_most 1 upper)
  | _, _ => optimum M C c (at_least 1 lower) (at_most 1 upper)
  end.
End Cost.

Definition holds (M : model) (asked : question) (C : claim) : Prop :=
  solves M C (brackets M asked C) (everywhere asked).
