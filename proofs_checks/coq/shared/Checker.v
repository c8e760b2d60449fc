(* What the checkers of all questions share: conditions of docs/certificate.md as Boolean functions, under the same
   names. No checker needs to be trusted. Each has a proof that the claim holds if all its conditions pass. *)
From ExactOCMDP Require Export Polynomials Means Names.

(* D and G of the page, and whether costs may be negative. *)
Record outline := Outline { largest_fall : Z; tail_level : Z; signed : bool }.
(* f = (h + w) / scale, where None stands for ∞. The scale keeps large denominators out of the sums. *)
Record bound := Bound { scale : positive; h : string -> list Q; w : configuration -> option Q }.

Definition own_actions (M : model) (q : string) := filter (fun a => String.eqb (source a) q) (actions M).
Definition own_rules (C : claim) (q : string) := filter (fun r => String.eqb (rule_state r) q) (rules (plays C)).

(* The definitions below find their input by themselves, and need not pass it on.
   For speed, it has the actions and the rules of each state at hand. *)
Class input := Input {
  M : model; C : claim; outlined : outline;
  actions_of : string -> list action; actions_of_is : forall q, actions_of q = own_actions M q;
  rules_of : string -> list rule; rules_of_is : forall q, rules_of q = own_rules C q }.
Definition input_of (M : model) (C : claim) (outlined : outline) : input :=
  Input M C outlined (remembered (states M) (own_actions M)) (remembered_is _ _)
                     (remembered (states M) (own_rules C)) (remembered_is _ _).

Definition failed (conditions : list (string * bool)) : list string :=
  map fst (filter (fun condition => negb (snd condition)) conditions).
Definition all_pass (conditions : list (string * bool)) : bool := if failed conditions then true else false.

Section Checker.
Context {given : input}.
Implicit Types (c : configuration) (a : action) (f : bound).

Definition K := height (plays C).
Definition P := period (plays C).
Definition D := largest_fall outlined.
Definition G := tail_level outlined.

Definition configurations (first last : Z) : list configuration :=
  flat_map (fun q => map (At q) (range first last)) (states M).
Definition checked := configurations 1 (K + D + P - 1).
Definition in_last_period c := (K + D <=? level c)%Z.
(* Where a table has the entry for c. *)
Definition column c := At (state c) (wrap K P (level c)).

Definition enabled_at c : list action := filter (enabled c) (actions_of (state c)).
Definition is_some {A} (x : option A) : bool := if x then true else false.
Definition is_tail a : bool := negb (is_some (upto a)).
Definition greatest : bool := is_greatest C.

(** * The model and the strategy *)

(* What the page asks when it reads a certificate, and that D and G are large enough. *)
Definition reading :=
  let is_state := among (states M) in
  (1 <=? P)%Z && (1 <=? D)%Z && (1 <=? G)%Z && (G <=? K)%Z && is_state (state (start C))
  && forallb (fun a => (from a <=? G)%Z && match upto a with Some j => (j <? G)%Z | None => true end
                       && forallb (fun o => is_state (target o) && (- D <=? change o)%Z) (outcomes a)) (actions M).
Definition cost_sign a := nonnegative (shift (cost a) (from a)).
Definition probability_sign a := (0 <=? stop a) && forallb (fun o => 0 <? chance o) (outcomes a).
Definition probability_sum a := stop a + sum_lcm (outcomes a) chance =? 1.

Definition played c : option action := choice M (Table K P (rules_of (state c))) c.
Definition strategy_enabled c := match played c with Some a => enabled c a | None => false end.

Definition shared_conditions : list (string * bool) := [
  ("reading", reading);
  ("cost-sign", negb (signed outlined) implies forallb cost_sign (actions M));
  ("probability-sign", forallb probability_sign (actions M));
  ("probability-sum", forallb probability_sum (actions M));
  ("strategy-enabled", forallb strategy_enabled checked) ]%string.

(** * Bounds *)

(* A function answers for all actions or for the strategy's. The upper one answers for all if `greatest`. *)
Definition moves (of_all : bool) c : list action :=
  if of_all then enabled_at c else match played c with Some a => [a] | None => [] end.
Definition each_move (of_all : bool) (test : configuration -> action -> bool) :=
  forallb (fun c => forallb (test c) (moves of_all c)) checked.
Definition each_tail_move (of_all : bool) (test : configuration -> action -> bool) :=
  forallb (fun c => in_last_period c implies forallb (test c) (moves of_all c)) checked.

Definition unit_of f : Q := inject_Z (Zpos (scale f)).
Definition entry f c : option Q := w f (column c).
Definition finite f c : bool := (1 <=? level c)%Z implies is_some (entry f c).
(* f times its scale, where f is finite. *)
Definition scaled f c : Q :=
  if (1 <=? level c)%Z
  then evaluate (h f (state c)) (counter c) + match entry f c with Some x => x | None => 0 end
  else 0.
Definition finite_after f c a : bool := forallb (fun o => finite f (next c o)) (outcomes a).

(* charge + E[f] − f and charge + E[h] − h, both times the scale. The charge of an action is its cost, or the like. *)
Definition gain f (charge : action -> list Q) c a : Q :=
  plus_lcm (evaluate (charge a) (counter c) * unit_of f - scaled f c)
           (sum_lcm (outcomes a) (fun o => chance o * scaled f (next c o))).
Definition slack f (charge : action -> list Q) (q : string) a : list Q :=
  fold_right (fun o => add (times (chance o) (shift (h f (target o)) (change o))))
             (add (times (unit_of f) (charge a)) (times (-1) (h f q))) (outcomes a).

(* The sign is 1 for a lower f, and −1 for an upper one. *)
Definition bellman (sign : Q) f charge c a := 0 <=? sign * gain f charge c a.
Definition in_the_tail (sign : Q) f charge c a := rises_from (K + D) (times sign (slack f charge (state c) a)).

(* E[d + z] − z, for a z that repeats like a table. *)
Definition drift (z : configuration -> Q) c a : Q :=
  sum_lcm (outcomes a) (fun o => chance o * (inject_Z (change o) + z (column (next c o)))) - z (column c).
End Checker.
