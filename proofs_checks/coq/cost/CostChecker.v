(* The two checkers of a cost until the end: that of the page's core, and that of "Where every run ends". *)
From ExactOCMDP Require Export CostSpecification Checker.

Class asking := asked : question.
Class bounds := Bounds {
  bounds_scale : positive;
  polynomials : string -> list Q;
  lower_table : configuration -> option Q;
  upper_table : configuration -> option Q;
  steps : option bound }.
Class infinity := Infinite {
  degree : nat;  (* m, where h has a degree of at most m + 1 *)
  ray_height : Z;  (* H *)
  alpha : string -> Q;
  beta : string -> Q;
  tail_ranks : configuration -> option positive;
  ranks : configuration -> option positive }.

Section CostChecker.
Context {given : input} {asks : asking} {W : bounds} {ray_and_ranks : infinity}.
Implicit Types (c : configuration) (a : action) (f : bound).

(** * The model *)

(* A pair of a state and a band is written as the configuration at the band's first level. *)
Definition bands (set : list action) : list Z :=
  nodup Z.eq_dec (1%Z :: flat_map (fun a => from a :: match upto a with Some j => [(j + 1)%Z] | None => [] end) set).
Definition may_land (pair : configuration) (o : outcome) (other : configuration) : bool :=
  if String.eqb (state other) (target o) then (change o =? 0)%Z implies (level other =? level pair)%Z else false.
Definition stays (kept : list configuration) (pair : configuration) a : bool :=
  if enabled pair a
  then (stop a <=? 0) && forallb (fun o => is_some (find (may_land pair o) kept)) (outcomes a)
  else false.
Definition strike (set : list action) (kept : list configuration) :=
  filter (fun pair => existsb (stays kept pair) set) kept.
Fixpoint all_struck (set : list action) (rounds : nat) (kept : list configuration) : bool :=
  match kept, rounds with
  | [], _ => true
  | _, O => false
  | _, S fewer =>
    let rest := strike set kept in
    if (length rest <? length kept)%nat then all_struck set fewer rest else false
  end.
Definition cannot_last (set : list action) : bool :=
  let levels := bands set in
  let pairs := filter (fun pair => existsb (enabled pair) set) (flat_map (fun q => map (At q) levels) (states M)) in
  all_struck set (length pairs) pairs.

Definition is_free a := evaluate (cost a) (inject_Z (from a)) =? 0.
Definition no_free_cycle :=
  negb (needs_finite_time asked || signed outlined) implies cannot_last (filter is_free (actions M)).

(** * Bounds *)

Definition lower_f := Bound bounds_scale polynomials lower_table.
Definition upper_f := Bound bounds_scale polynomials upper_table.
Definition per_step a : list Q := [1].

Definition where_finite (test : Q -> bound -> (action -> list Q) -> configuration -> action -> bool) c a :=
  finite lower_f c && finite_after lower_f c a implies test 1 lower_f cost c a.
Definition lower_bellman := each_move (negb greatest) (where_finite bellman).
Definition lower_tail := each_tail_move (negb greatest) (where_finite in_the_tail).

Definition diverges (q : string) := 0 <? alpha q.
Definition is_light a := is_tail a && negb (diverges (source a)) && degree_below degree (shift (cost a) (from a)).
Definition lower_degree := (0 <? degree)%nat implies cannot_last (filter is_light (actions M)).

Definition upper_sign f c :=
  finite f c implies (0 <=? scaled f c) && (in_last_period c implies rises_from (K + D) (h f (state c))).
Definition upper_bellman of_all f charge :=
  each_move of_all (fun c a => finite f c implies finite_after f c a && bellman (-1) f charge c a).
Definition upper_tail of_all f charge :=
  each_tail_move of_all (fun c a => finite f c implies in_the_tail (-1) f charge c a).
Definition for_steps (test : bound -> bool) := match steps with Some f => test f | None => true end.
Definition for_upper (steps_of_all : bool) (test : bool -> bound -> (action -> list Q) -> bool) :=
  test greatest upper_f cost && for_steps (fun f => test steps_of_all f per_step).
Definition upper_steps c :=
  needs_finite_time asked && finite upper_f c implies match steps with Some f => finite f c | None => false end.

(** * Infinity *)

(* For the least cost each action must pass the test, and for the greatest one. *)
Definition admitted (test : action -> bool) c :=
  if greatest then existsb test (enabled_at c) else forallb test (enabled_at c).

Definition mean_alpha a := sum_lcm (outcomes a) (fun o => chance o * alpha (target o)).
Definition mean_beta a :=
  sum_lcm (outcomes a) (fun o => chance o * (alpha (target o) * inject_Z (change o) + beta (target o))).
Definition keeps_ray (q : string) a :=
  (alpha q <? mean_alpha a) || (alpha q =? mean_alpha a) && (beta q <=? mean_beta a).
Definition ray_sign (q : string) := 0 <=? alpha q.
Definition ray_step (q : string) := diverges q implies admitted (keeps_ray q) (At q G).

Definition rank (table : configuration -> option positive) (first last : Z) c : option Z :=
  if (last <? level c)%Z then (if diverges (state c) then Some 0%Z else None)
  else if (first <=? level c)%Z then option_map Zpos (table c) else None.
Definition serves (rank : configuration -> option Z) (own : Z) c a :=
  let outcome_has test o := match rank (next c o) with Some other => test other own | None => false end in
  existsb (outcome_has Z.ltb) (outcomes a) || (stop a <=? 0) && forallb (outcome_has Z.eqb) (outcomes a).
Definition rank_step table first last :=
  forallb (fun c => match table c with
                    | Some own => admitted (serves (rank table first last) (Zpos own) c) c
                    | None => true
                    end)
          (configurations first last).
Definition both_rank_steps := rank_step tail_ranks G ray_height && rank_step ranks 1 (ray_height - 1).
Definition ray_descends (q : string) := diverges q implies is_some (tail_ranks (At q ray_height)).
Definition infinite_proved c :=
  negb (finite lower_f c) implies if (level c <? ray_height)%Z then is_some (ranks c) else diverges (state c).

(** * The claim *)

Definition claim_lower (at_least_0 : bool) := finite lower_f (start C) implies
  match lower C with
  | Number L => at_least_0 && (L <=? 0) || (L * unit_of lower_f <=? scaled lower_f (start C))
  | Infinity => false
  end.
Definition claim_upper :=
  match upper C with
  | Number U => finite upper_f (start C) && (scaled upper_f (start C) <=? U * unit_of upper_f)
  | Infinity => true
  end.

Definition scaled_gap e c := match e with Absolute x => x * unit_of lower_f | Relative x => x * scaled lower_f c end.
Definition within e c :=
  finite lower_f c implies finite upper_f c && (scaled upper_f c <=? scaled lower_f c + scaled_gap e c).
Definition within_everywhere :=
  match everywhere asked with Some e => (0 <=? gap e 1) && forallb (within e) checked | None => true end.

(** * The core *)

Definition core_reading :=
  negb (signed outlined) && (G <=? ray_height)%Z && (ray_height <=? K)%Z
  && forallb (fun q => degree_below (2 + degree) (polynomials q)) (states M).

Definition core_conditions : list (string * bool) := [
  ("reading", core_reading);
  ("no-free-cycle", no_free_cycle);
  ("lower-bellman", lower_bellman);
  ("lower-tail", lower_tail);
  ("lower-degree", lower_degree);
  ("upper-sign", forallb (upper_sign upper_f) checked && for_steps (fun f => forallb (upper_sign f) checked));
  ("upper-bellman", for_upper greatest upper_bellman);
  ("upper-tail", for_upper greatest upper_tail);
  ("upper-steps", forallb upper_steps checked);
  ("ray-sign", forallb ray_sign (states M));
  ("ray-step", negb greatest implies forallb ray_step (states M));
  ("ray-choice", greatest implies forallb ray_step (states M));
  ("rank-step", negb greatest implies both_rank_steps);
  ("rank-choice", greatest implies both_rank_steps);
  ("ray-descends", forallb ray_descends (states M));
  ("infinite-proved", forallb infinite_proved checked);
  ("claim-lower", claim_lower true);
  ("claim-upper", claim_upper);
  ("everywhere", within_everywhere) ]%string.

(** * Where every run ends *)

Definition ending_reading := is_some steps && match everywhere asked with Some (Relative _) => false | _ => true end.
Definition ending_finite := forallb (finite lower_f) checked && for_steps (fun f => forallb (finite f) checked).
Definition slope f (q : string) : Q := nth 1 (h f q) 0.
Definition ending_slope f :=
  forallb (fun q => degree_below 2 (h f q) && (slope f q =? slope f (state (start C)))) (states M).

Definition ending_conditions : list (string * bool) := [
  ("reading", ending_reading);
  ("no-free-cycle", no_free_cycle);
  ("ending-finite", ending_finite);
  ("ending-slope", for_steps ending_slope);
  ("lower-bellman", lower_bellman);
  ("lower-tail", lower_tail);
  ("upper-sign", for_steps (fun f => forallb (upper_sign f) checked));
  ("upper-bellman", for_upper true upper_bellman);
  ("upper-tail", for_upper true upper_tail);
  ("claim-lower", claim_lower false);
  ("claim-upper", claim_upper);
  ("everywhere", within_everywhere) ]%string.
End CostChecker.
