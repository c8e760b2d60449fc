(* The checker of "Probabilities" in docs/certificate.md. *)
From ExactOCMDP Require Export Checker Geometric.

(* The entries and the limits are multiplied by the scale. With `digits`, the claim's power is rounded to so many. *)
Record curve := Curve {
  entries : configuration -> Q; limits : configuration -> Q; ratios : configuration -> Q; digits : option Z }.
(* The cost of a plain action is here its chance to stop with a success. *)
Class asking := Asking { counts_zero : bool; everywhere : option precision }.
Class curves := Curves {
  curves_scale : positive;
  lower_f : curve;
  upper_f : curve;
  variant_scale : positive;
  variants : configuration -> option positive;  (* y, times its scale and plus a constant *)
  potential : configuration -> Q }.

Section ProbabilityChecker.
Context {given : input} {asks : asking} {W : curves}.
Implicit Types (c : configuration) (a : action) (f : curve).

Definition prize a : Q := hd 0 (cost a).
Definition prize_is_a_stop a := degree_below 1 (cost a) && (0 <=? prize a) && (prize a <=? stop a).
Definition success_at c : Q := indicator (counts_zero && (level c <=? 0)%Z).
(* The chance that this step ends the run with a success. *)
Definition success c a : Q := prize a + mean c a success_at.

(** * f = w + u·ρ^t *)

Definition certain : Q := inject_Z (Zpos curves_scale).
Definition in_table f c : Q := entries f (column c).
(* Below the height, f is flat: it is its own limit, and any ratio will do. *)
Definition limit f c : Q := if (K <=? level c)%Z then limits f (column c) else in_table f c.
Definition ratio f c : Q := if (K <=? level c)%Z then ratios f (column c) else 1 # 2.
Definition distance f c : Q := in_table f c - limit f c.
Definition periods c : Z := ((level c - K) / P)%Z.
Definition term f c : Q := distance f c * power (ratio f c) (Z.to_nat (periods c)).
(* f times its scale. *)
Definition curve_at f c : Q :=
  if (1 <=? level c)%Z then (if distance f c =? 0 then limit f c else limit f c + term f c)
  else success_at c * certain.

(* E[g] − g, with the worth of a stop. *)
Definition touched c a : list (Q * configuration) := (-1, c) :: map (fun o => (chance o, next c o)) (outcomes a).
Definition surplus (g : configuration -> Q) c a : Q :=
  plus_lcm (prize a * certain) (sum_lcm (touched c a) (fun '(p, x) => p * g x)).
Definition terms (sign : Q) f (weighted : list (Q * configuration)) : list (Q * Q) :=
  fold_right (fun '(p, x) rest => if distance f x =? 0 then rest else insert (sign * p * term f x) (ratio f x) rest)
             [] weighted.

(** * The conditions. The sign is 1 for the lower f, and −1 for the upper *)

Definition ratio_range f c := (0 <? ratio f c) && (ratio f c <? 1).
Definition upper_sign c := (0 <=? in_table upper_f c) && (0 <=? limit upper_f c).
Definition step (sign : Q) f c a := 0 <=? sign * surplus (curve_at f) c a.
Definition step_tail (sign : Q) f c a := partial_sums (sign * surplus (limit f) c a) (terms sign f (touched c a)).

Definition variant c : option Z :=
  if (1 <=? level c)%Z
  then option_map (fun y => Zpos variant_scale * level c + Zpos y)%Z (variants (column c))
  else None.
Definition variant_covers c := is_some (variant c) || (in_table lower_f c <=? 0) && (limit lower_f c <=? 0).
Definition variant_falls c a :=
  match variant c with
  | Some own => negb (stop a =? 0)
      || existsb (fun o => match variant (next c o) with Some other => (other <? own)%Z | None => true end) (outcomes a)
  | None => true
  end.
Definition no_escape c a :=
  (stop a =? 0) && (0 <? limit lower_f c) && forallb (fun o => 0 <? limit lower_f (next c o)) (outcomes a)
  implies drift potential c a <=? 0.

Definition widest_gap c : Q :=
  Qmax (in_table upper_f c - in_table lower_f c) (limit upper_f c - limit lower_f c)
  + Qmin (Qabs (distance upper_f c)) (Qabs (distance lower_f c))
    * (Qabs (ratio upper_f c - ratio lower_f c) / (1 - Qmin (ratio upper_f c) (ratio lower_f c))).
Definition probability_everywhere :=
  match everywhere with
  | Some (Absolute epsilon) => forallb (fun c => widest_gap c <=? epsilon * certain) checked
  | Some (Relative _) => false
  | None => true
  end.

(* A number above f, or below it. *)
Definition around (up : bool) f c : Q :=
  match digits f, periods c with
  | Some n, Zpos t =>
    let power_up := xorb up (distance f c <? 0) in
    let base := if ratio_range f c then in_binary power_up n (ratio f c) else 0 in
    limit f c + distance f c * by_squaring power_up n base t
  | _, _ => curve_at f c
  end.
Definition claim_lower :=
  match lower C with Number L => 0 <? L implies L * certain <=? around false lower_f (start C) | Infinity => false end.
Definition claim_upper :=
  match upper C with Number U => U <? 1 implies around true upper_f (start C) <=? U * certain | Infinity => true end.

Definition probability_conditions : list (string * bool) := [
  ("reading", forallb prize_is_a_stop (actions M));
  ("ratio-range", forallb (ratio_range lower_f) checked && forallb (ratio_range upper_f) checked);
  ("probability-upper-sign", forallb upper_sign checked);
  ("probability-upper", each_move greatest (step (-1) upper_f));
  ("probability-upper-tail", each_tail_move greatest (step_tail (-1) upper_f));
  ("probability-lower", each_move (negb greatest) (step 1 lower_f));
  ("probability-lower-tail", each_tail_move (negb greatest) (step_tail 1 lower_f));
  ("variant-covers", forallb variant_covers checked);
  ("variant-falls", each_move (negb greatest) variant_falls);
  ("no-escape", each_tail_move (negb greatest) no_escape);
  ("probability-everywhere", probability_everywhere);
  ("claim-lower", claim_lower);
  ("claim-upper", claim_upper) ]%string.
End ProbabilityChecker.
