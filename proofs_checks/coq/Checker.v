(* The checker: the conditions of docs/certificate.md as Boolean functions, under the same names.
   Nothing here needs to be trusted. Soundness.v proves that the claim holds if `check` is true. *)
From ExactOCMDP Require Export Polynomials Runs Names.

(* f = (h + w) / scale, where None stands for ∞. The scale keeps large denominators out of the sums. *)
Record bound := Bound { scale : positive; h : string -> list Q; w : configuration -> option Q }.

Record certificate := Certificate {
  largest_fall : Z;  (* D *)
  tail_level : Z;  (* G *)
  degree : nat;  (* m, where h has a degree of at most m + 1 *)
  bounds_scale : positive;
  polynomials : string -> list Q;
  lower_table : configuration -> option Q;
  upper_table : configuration -> option Q;
  steps : option bound;
  ray_height : Z;  (* H *)
  alpha : string -> Q;
  beta : string -> Q;
  tail_ranks : configuration -> option positive;
  ranks : configuration -> option positive }.

Definition own_actions (M : model) (q : string) := filter (fun a => String.eqb (source a) q) (actions M).
Definition own_rules (C : claim) (q : string) := filter (fun r => String.eqb (rule_state r) q) (rules (plays C)).

(* The definitions below find their input by themselves, and need not pass it on.
   For speed, it has the actions and the rules of each state at hand. *)
Class input := Input {
  M : model; C : claim; W : certificate;
  actions_of : string -> list action; actions_of_is : forall q, actions_of q = own_actions M q;
  rules_of : string -> list rule; rules_of_is : forall q, rules_of q = own_rules C q }.
Definition input_of (M : model) (C : claim) (W : certificate) : input :=
  Input M C W (remembered (states M) (own_actions M)) (remembered_is _ _)
              (remembered (states M) (own_rules C)) (remembered_is _ _).

Section Checker.
Context {given : input}.
Implicit Types (c : configuration) (a : action) (f : bound).

Definition configurations (first last : Z) : list configuration :=
  flat_map (fun q => map (At q) (range first last)) (states M).
Definition enabled_at c : list action := filter (enabled c) (actions_of (state c)).
Definition is_some {A} (x : option A) : bool := if x then true else false.
Definition is_tail a : bool := negb (is_some (upto a)).
Definition is_state (q : string) : bool := existsb (String.eqb q) (states M).
Definition greatest : bool := match goal C with Greatest => true | Least => false end.

(** * The model *)

Definition cost_sign a := nonnegative (shift (cost a) (from a)).
Definition probability_sign a := (0 <=? stop a) && forallb (fun o => 0 <? chance o) (outcomes a).
Definition probability_sum a := stop a + sum_lcm (outcomes a) chance =? 1.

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
Definition no_free_cycle := negb (needs_finite_time C) implies cannot_last (filter is_free (actions M)).

(** * Bounds *)

Definition K := height (plays C).
Definition P := period (plays C).
Definition D := largest_fall W.
Definition G := tail_level W.
Definition checked := configurations 1 (K + D + P - 1).
Definition in_last_period c := (K + D <=? level c)%Z.

(* What the page asks when it reads a certificate, and that D, G and m are large enough. *)
Definition reading :=
  (1 <=? P)%Z && (1 <=? D)%Z && (1 <=? G)%Z && (G <=? ray_height W)%Z && (ray_height W <=? K)%Z
  && is_state (state (start C))
  && forallb (fun q => degree_below (2 + degree W) (polynomials W q)) (states M)
  && forallb (fun a => (from a <=? G)%Z && match upto a with Some j => (j <? G)%Z | None => true end
                       && forallb (fun o => is_state (target o) && (- D <=? change o)%Z) (outcomes a)) (actions M).

Definition played c : option action := choice M (Table K P (rules_of (state c))) c.
Definition strategy_enabled c := match played c with Some a => enabled c a | None => false end.
Definition chosen c : list action := match played c with Some a => [a] | None => [] end.
Definition lower_actions c := if greatest then chosen c else enabled_at c.
Definition upper_actions c := if greatest then enabled_at c else chosen c.

Definition lower_f := Bound (bounds_scale W) (polynomials W) (lower_table W).
Definition upper_f := Bound (bounds_scale W) (polynomials W) (upper_table W).
Definition unit_of f : Q := inject_Z (Zpos (scale f)).
Definition entry f c : option Q := w f (At (state c) (wrap K P (level c))).
Definition finite f c : bool := (1 <=? level c)%Z implies is_some (entry f c).
(* f times its scale, where f is finite. *)
Definition scaled f c : Q :=
  if (1 <=? level c)%Z
  then evaluate (h f (state c)) (counter c) + match entry f c with Some x => x | None => 0 end
  else 0.
Definition finite_after f c a : bool := forallb (fun o => finite f (next c o)) (outcomes a).

(* The charge of an action is its cost or, in the bound on the steps, 1. *)
Definition per_step a : list Q := [1].
(* charge + E[f] − f and charge + E[h] − h, both times the scale. *)
Definition gain f (charge : action -> list Q) c a : Q :=
  plus_lcm (evaluate (charge a) (counter c) * unit_of f - scaled f c)
           (sum_lcm (outcomes a) (fun o => chance o * scaled f (next c o))).
Definition slack f (charge : action -> list Q) (q : string) a : list Q :=
  fold_right (fun o => add (times (chance o) (shift (h f (target o)) (change o))))
             (add (times (unit_of f) (charge a)) (times (-1) (h f q))) (outcomes a).

Definition for_lower (test : configuration -> action -> bool) c :=
  finite lower_f c implies forallb (fun a => finite_after lower_f c a implies test c a) (lower_actions c).
Definition lower_bellman := for_lower (fun c a => 0 <=? gain lower_f cost c a).
Definition lower_tail c :=
  in_last_period c implies for_lower (fun c a => rises_from (K + D) (slack lower_f cost (state c) a)) c.

Definition diverges (q : string) := 0 <? alpha W q.
Definition is_light a := is_tail a && negb (diverges (source a)) && degree_below (degree W) (shift (cost a) (from a)).
Definition lower_degree := (0 <? degree W)%nat implies cannot_last (filter is_light (actions M)).

Definition upper_sign f c :=
  finite f c implies (0 <=? scaled f c) && (in_last_period c implies rises_from (K + D) (h f (state c))).
Definition upper_bellman f charge c :=
  finite f c implies forallb (fun a => finite_after f c a && (gain f charge c a <=? 0)) (upper_actions c).
Definition upper_tail f charge c :=
  in_last_period c && finite f c
  implies forallb (fun a => rises_from (K + D) (times (-1) (slack f charge (state c) a))) (upper_actions c).
Definition for_upper (test : bound -> (action -> list Q) -> configuration -> bool) :=
  forallb (test upper_f cost) checked
  && match steps W with Some f => forallb (test f per_step) checked | None => true end.
Definition upper_steps c :=
  needs_finite_time C && finite upper_f c implies match steps W with Some f => finite f c | None => false end.

(** * Infinity *)

(* For the least cost each action must pass the test, and for the greatest one. *)
Definition admitted (test : action -> bool) c :=
  if greatest then existsb test (enabled_at c) else forallb test (enabled_at c).

Definition mean_alpha a := sum_lcm (outcomes a) (fun o => chance o * alpha W (target o)).
Definition mean_beta a :=
  sum_lcm (outcomes a) (fun o => chance o * (alpha W (target o) * inject_Z (change o) + beta W (target o))).
Definition keeps_ray (q : string) a :=
  (alpha W q <? mean_alpha a) || (alpha W q =? mean_alpha a) && (beta W q <=? mean_beta a).
Definition ray_sign (q : string) := 0 <=? alpha W q.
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
Definition both_rank_steps := rank_step (tail_ranks W) G (ray_height W) && rank_step (ranks W) 1 (ray_height W - 1).
Definition ray_descends (q : string) := diverges q implies is_some (tail_ranks W (At q (ray_height W))).
Definition infinite_proved c :=
  negb (finite lower_f c) implies if (level c <? ray_height W)%Z then is_some (ranks W c) else diverges (state c).

(** * The claim *)

Definition claim_lower := finite lower_f (start C) implies
  match lower C with
  | Number L => (L <=? 0) || (L * unit_of lower_f <=? scaled lower_f (start C))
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
  match everywhere C with Some e => (0 <=? gap e 1) && forallb (within e) checked | None => true end.

Definition conditions : list (string * bool) := [
  ("reading", reading);
  ("cost-sign", forallb cost_sign (actions M));
  ("probability-sign", forallb probability_sign (actions M));
  ("probability-sum", forallb probability_sum (actions M));
  ("no-free-cycle", no_free_cycle);
  ("strategy-enabled", forallb strategy_enabled checked);
  ("lower-bellman", forallb lower_bellman checked);
  ("lower-tail", forallb lower_tail checked);
  ("lower-degree", lower_degree);
  ("upper-sign", for_upper (fun f _ => upper_sign f));
  ("upper-bellman", for_upper upper_bellman);
  ("upper-tail", for_upper upper_tail);
  ("upper-steps", forallb upper_steps checked);
  ("ray-sign", forallb ray_sign (states M));
  ("ray-step", negb greatest implies forallb ray_step (states M));
  ("ray-choice", greatest implies forallb ray_step (states M));
  ("rank-step", negb greatest implies both_rank_steps);
  ("rank-choice", greatest implies both_rank_steps);
  ("ray-descends", forallb ray_descends (states M));
  ("infinite-proved", forallb infinite_proved checked);
  ("claim-lower", claim_lower);
  ("claim-upper", claim_upper);
  ("everywhere", within_everywhere) ]%string.

Definition failed : list string := map fst (filter (fun condition => negb (snd condition)) conditions).
End Checker.

Definition check (M : model) (C : claim) (W : certificate) : bool :=
  match @failed (input_of M C W) with [] => true | _ => false end.
