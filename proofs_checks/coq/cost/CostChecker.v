(* The checker of a cost until the end: the page's core, and "Where runs end soon". *)
From ExactOCMDP Require Export Checker.

Class asking := Asking { needs_finite_time : bool; everywhere : option precision }.
Class bounds := Bounds {
  bounds_scale : positive;
  polynomials : string -> list Q;
  lower_table : configuration -> option Q;
  upper_table : configuration -> option Q;
  steps : option bound }.
Class infinity := Infinite {
  has_ray : bool;  (* whether the certificate has the section `infinity` *)
  ray_height : Z;  (* H *)
  alpha : string -> Q;
  beta : string -> Q;
  tail_ranks : configuration -> option positive;
  ranks : configuration -> option positive;
  traps : string -> option positive }.

Definition no_ray := Infinite false 0 (fun _ => 0) (fun _ => 0) (fun _ => None) (fun _ => None) (fun _ => None).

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
  negb (needs_finite_time || signed outlined) implies cannot_last (filter is_free (actions M)).

(** * Bounds *)

Definition lower_f := Bound bounds_scale polynomials lower_table.
Definition upper_f := Bound bounds_scale polynomials upper_table.
Definition per_step a : list Q := [1].

Definition where_finite (test : Q -> bound -> (action -> list Q) -> configuration -> action -> bool) c a :=
  finite lower_f c && finite_after lower_f c a implies test 1 lower_f cost c a.
Definition lower_bellman := each_move (negb greatest) (where_finite bellman).
Definition lower_tail := each_tail_move (negb greatest) (where_finite in_the_tail).

(* The means of a line α·n + β of each state, by its two coefficients. *)
Definition mean_slope (slope : string -> Q) a := sum_lcm (outcomes a) (fun o => chance o * slope (target o)).
Definition mean_offset (slope offset : string -> Q) a :=
  sum_lcm (outcomes a) (fun o => chance o * (slope (target o) * inject_Z (change o) + offset (target o))).

(* What `lower-tail` says of the two highest coefficients, for the line φ of Theorem 4. It is tested, and not
   derived. *)
Definition grade_of (q : string) : nat := grade (polynomials q).
Definition slope_in (k : nat) (q : string) : Q := if (grade_of q =? k)%nat then count k * top_of (polynomials q) else 0.
Definition offset_in (k : nat) (q : string) : Q := nth (pred k) (polynomials q) 0.
Definition keeps_its_line (k : nat) (q : string) a :=
  let (slope, own) := (mean_slope (slope_in k) a, slope_in k q) in
  (k <=? grade (cost a))%nat || (own <? slope)
  || (own =? slope) && ((offset_in k q <=? mean_offset (slope_in k) (offset_in k) a)
  || (pred k <=? grade (cost a))%nat).
Definition keeps_its_grade (q : string) a := let k := grade_of q in
  (2 <=? k)%nat implies existsb (fun o => k <? grade_of (target o))%nat (outcomes a) || keeps_its_line k q a.
Definition lower_degree := each_tail_move (negb greatest) (where_finite (fun _ _ _ c => keeps_its_grade (state c))).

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
  needs_finite_time && finite upper_f c implies match steps with Some f => finite f c | None => false end.

(** * Infinity *)

(* For the least cost each action must pass the test, and for the greatest one. *)
Definition admitted (test : action -> bool) c :=
  if greatest then existsb test (enabled_at c) else forallb test (enabled_at c).

Definition diverges (q : string) := 0 <? alpha q.
Definition mean_alpha := mean_slope alpha.
Definition mean_beta := mean_offset alpha beta.
Definition keeps_ray (q : string) a :=
  (alpha q <? mean_alpha a) || (alpha q =? mean_alpha a) && (beta q <=? mean_beta a).
Definition ray_sign (q : string) := 0 <=? alpha q.
Definition ray_step (q : string) := diverges q implies admitted (keeps_ray q) (At q G).

(* `above` ranks the levels above the table in the states that do not diverge. *)
Definition rank (table : configuration -> option positive) (above : string -> option positive) first last c :
  option Z :=
  if (last <? level c)%Z then (if diverges (state c) then Some 0%Z else option_map Zpos (above (state c)))
  else if (first <=? level c)%Z then option_map Zpos (table c) else None.
Definition serves (rank : configuration -> option Z) (own : Z) c a :=
  let outcome_has test o := match rank (next c o) with Some other => test other own | None => false end in
  existsb (outcome_has Z.ltb) (outcomes a) || (stop a <=? 0) && forallb (outcome_has Z.eqb) (outcomes a).
Definition rank_step (rank : configuration -> option Z) first last :=
  forallb (fun c => match rank c with Some (Zpos own) => admitted (serves rank (Zpos own) c) c | _ => true end)
          (configurations first last).
Definition tail_rank := rank tail_ranks (fun _ => None) G ray_height.
Definition low_rank := rank ranks traps 1 (ray_height - 1).
Definition both_rank_steps := rank_step tail_rank G ray_height && rank_step low_rank 1 (ray_height + D).
Definition ray_descends (q : string) := diverges q implies is_some (tail_ranks (At q ray_height)).
Definition infinite_proved c := negb (finite lower_f c) implies is_some (low_rank c).

(** * The claim *)

(* Whether the proof is that of "Where runs end soon". *)
Definition is_soon := signed outlined || negb has_ray.

Definition claim_lower := finite lower_f (start C) implies
  match lower C with
  | Number L => negb is_soon && (L <=? 0) || (L * unit_of lower_f <=? scaled lower_f (start C))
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
  match everywhere with Some e => (0 <=? gap e 1) && forallb (within e) checked | None => true end.

(** * Where runs end soon *)

Definition ending_finite f c :=
  Bool.eqb (finite lower_f c) (finite f c)
  && (if has_ray then Bool.eqb (finite upper_f c) (finite f c) else finite upper_f c implies finite f c).
Definition slope f (q : string) : Q := nth 1 (h f q) 0.
Definition ending_slope f :=
  forallb (fun q => degree_below 2 (h f q) && (slope f q =? slope f (state (start C)))) (states M).
Definition cost_floor a := is_tail a implies (grade (times (-1) (cost a)) =? 0)%nat.

(** * All conditions *)

Definition cost_reading :=
  (has_ray implies (G <=? ray_height)%Z && (ray_height <=? K)%Z)
  && (is_soon implies is_some steps && match everywhere with Some (Relative _) => false | _ => true end)
  && (signed outlined && has_ray implies needs_finite_time && negb greatest)
  && (negb has_ray && is_some everywhere implies forallb (finite lower_f) checked).
Definition steps_of_all := negb has_ray || greatest.

Definition cost_conditions : list (string * bool) := [
  ("reading", cost_reading);
  ("no-free-cycle", no_free_cycle);
  ("lower-bellman", lower_bellman);
  ("lower-tail", lower_tail);
  ("lower-degree", has_ray implies lower_degree);
  ("upper-sign", (negb is_soon implies forallb (upper_sign upper_f) checked)
                 && for_steps (fun f => forallb (upper_sign f) checked));
  ("upper-bellman", for_upper steps_of_all upper_bellman);
  ("upper-tail", for_upper steps_of_all upper_tail);
  ("upper-steps", negb is_soon implies forallb upper_steps checked);
  ("ray-sign", has_ray implies forallb ray_sign (states M));
  ("ray-step", has_ray && negb greatest implies forallb ray_step (states M));
  ("ray-choice", has_ray && greatest implies forallb ray_step (states M));
  ("rank-step", has_ray && negb greatest implies both_rank_steps);
  ("rank-choice", has_ray && greatest implies both_rank_steps);
  ("ray-descends", has_ray implies forallb ray_descends (states M));
  ("infinite-proved", has_ray implies forallb infinite_proved checked);
  ("ending-finite", is_soon implies for_steps (fun f => forallb (ending_finite f) checked)
                                    && (has_ray || finite lower_f (start C)));
  ("ending-slope", is_soon implies for_steps ending_slope);
  ("cost-floor", signed outlined && has_ray implies forallb cost_floor (actions M));
  ("claim-lower", claim_lower);
  ("claim-upper", claim_upper);
  ("everywhere", within_everywhere) ]%string.
End CostChecker.
