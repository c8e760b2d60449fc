(* Whether a plain model stands for the user's. This one test serves for "The model as written" of docs/certificate.md,
   for the chain of a given strategy or a measure, and for the relaxed models of varying actions. Each action of the
   user's must be a mixture of plain ones, which may be followed by the free steps of a helper. *)
From ExactOCMDP Require Export Charges Checker.

Record helper := Helper { helper_name : string; sets_to : configuration; sound_from : Z }.
(* A plain state is one of the user's, its mirror image or a helper, in the copy for a residue of the level. If the
   strategy switches, the copy tells whether it has. *)
Record layout := Layout {
  image : string -> string; helpers : list helper; copies : Z; renamed : string -> Z -> string;
  (* Whether only the actions of the claim's strategy are rendered, whether the plain strategy must be the user's, and
     whether each plain action must be one of the user's. *)
  own_only : bool; same_strategy : bool; same_actions : bool;
  for_numbers : grid; for_strategy : grid }.
Record duty := Duty { strategy_table : U.table; discounted : U.discount; charged : tariff; is_timed : bool }.
Class rendering := Rendering { laid : layout; asked_of_it : duty }.

(* All configurations that have ended are alike. *)
Definition settled (x : configuration) : configuration := if (1 <=? level x)%Z then x else At "" 0.
Definition raised (u : Z) (x : configuration) := At (state x) (level x + u).

(* A landing, and whether it rises with the level. The weights of a landing are added up. *)
Definition mark : Type := bool * configuration.
Fixpoint absorb (entry : list Q * mark) (entries : list (list Q * mark)) : list (list Q * mark) :=
  match entries with
  | [] => [entry]
  | (p, k) :: others =>
    if same (snd k) (snd (snd entry)) && Bool.eqb (fst k) (fst (snd entry))
    then (add p (fst entry), k) :: others else (p, k) :: absorb entry others
  end.
Definition cancels (entries : list (list Q * mark)) : bool :=
  forallb (fun entry => is_zero (fst entry)) (fold_right absorb [] entries).

Section RenderingChecker.
Context {given : input} {model_as : written} {how : rendering}.
Implicit Types (c x : configuration) (a : U.action) (b : action) (switched : bool).

Definition T := strategy_table asked_of_it.
Definition modes : list bool := if U.switches T then [false; true] else [false].
Definition mode_after switched c : bool := switched || U.switches T && (U.height T <=? level c)%Z.
Definition locate switched (q : string) (j : Z) : configuration :=
  At (renamed laid q (if U.switches T then Z.b2z switched else j mod copies laid)) j.
Definition place switched c := locate switched (if is_up c then state c else image laid (state c)) (depth c).
Definition parts x a : list action := filter (fun b => origin b =? U.number a)%Z (enabled_at x).

Definition helper_at switched x : option helper :=
  find (fun k => same (locate switched (helper_name k) (level x)) x) (helpers laid).
Definition resolved switched x := match helper_at switched x with Some k => place switched (sets_to k) | None => x end.
(* The number of steps from the level j to the level m, or to the end. *)
Definition distance_to (m j : Z) : Z := if (m <? j)%Z then (j - Z.max 0 m)%Z else (m - j + 1)%Z.
Definition helper_step switched (k : helper) (j : Z) : bool :=
  let x := locate switched (helper_name k) j in let m := depth (sets_to k) in
  let expected := if (distance_to m j =? 1)%Z then place switched (sets_to k)
                  else locate switched (helper_name k) (if (m <? j)%Z then j - 1 else j + 1) in
  match enabled_at x with
  | [b] => match outcomes b with
           | [o] => (stop b =? 0) && is_zero (cost b) && (duration b =? 0)
           && same (settled (next x o)) (settled expected)
           | _ => false
           end
  | _ => false
  end.
Definition written_set (k : helper) : bool :=
  let g := for_numbers laid in let m := Z.max 0 (depth (sets_to k)) in
  (1 <=? sound_from k)%Z && (sound_from k <=? m + 1)%Z && (m + 1 <? summit g)%Z
  && forallb (fun switched => forallb (helper_step switched k) (range (sound_from k) (summit g + stride g - 1))) modes.

Section Action.
Variables (switched : bool) (c : configuration) (a : U.action).
Let g := for_numbers laid.

Definition plain_along (p : list Q) : list Q :=
  if is_far g c then shift p (depth c) else [evaluate p (inject_Z (depth c))].
Definition own_parts := parts (place switched c) a.
Definition mixed (number : action -> list Q) : fraction :=
  (add_all own_parts (fun b => multiply (plain_along (portion b)) (plain_along (number b))),
   add_all own_parts (fun b => plain_along (portion b))).

Definition written_cover : bool :=
  forallb (fun b => nonnegative (plain_along (portion b))) own_parts && definite (snd (mixed cost)).
Definition written_numbers : bool :=
  let whole := whole_along g c a in
  agree (due_along (discounted asked_of_it) g c a whole (charged asked_of_it)) (mixed cost)
  && (is_timed asked_of_it implies agree (time_along g c a whole) (mixed (fun b => [duration b]))).

Definition mark_of x : mark := let later := mode_after switched c in
  (is_far g c && negb (is_some (helper_at later x)), settled (resolved later x)).
(* The user's weights less the plain ones, over a common denominator. *)
Definition landings : list (list Q * mark) :=
  let whole := whole_along g c a in let (top, bottom) := kept_along (discounted asked_of_it) g c a whole in
  let ours := multiply top (snd (mixed cost)) in let theirs := multiply bottom whole in
  flat_map (fun o => match aim c o with
                     | Some y => [(multiply (along g c (U.weight o)) ours,
                                   (moves_along g c o, settled (place (mode_after switched c) y)))]
                     | None => []
                     end) (U.outcomes a)
  ++ flat_map (fun b => let size := multiply (plain_along (portion b)) theirs in
                        map (fun o => (times (- chance o) size, mark_of (next (place switched c) o)))
                            (outcomes b))
              own_parts.
Definition enters_soundly x : bool :=
  match helper_at (mode_after switched c) x with Some k => (sound_from k <=? level x)%Z | None => true end.
Definition written_move : bool :=
  forallb (keeps_away g 1 c) (U.outcomes a) && cancels landings
  && forallb (fun b => forallb (fun o => enters_soundly (next (place switched c) o)) (outcomes b)) own_parts.
End Action.

Definition each_cell (g : grid) (test : bool -> configuration -> bool) : bool :=
  forallb (fun c => match offered_at c with [] => true | _ => forallb (fun switched => test switched c) modes end)
          (cells g).
Definition rendered switched c : list U.action :=
  if own_only laid then match U.choice UM T switched c with Some a => [a] | None => [] end else offered_at c.
Definition each_rendered (test : bool -> configuration -> U.action -> bool) : bool :=
  each_cell (for_numbers laid) (fun switched c => forallb (test switched c) (rendered switched c)).
Definition is_alone x a b : bool := (origin b =? U.number a)%Z && (length (parts x a) =? 1)%nat.
Definition nothing_added switched c : bool := let x := place switched c in
  forallb (fun b => existsb (fun a => if (origin b =? U.number a)%Z then is_alone x a b else false) (offered_at c))
          (enabled_at x).
Definition strategy_rendered switched c : bool :=
  match U.choice UM T switched c with
  | Some a => U.enabled c a
    && (same_strategy laid implies
        match played (place switched c) with Some b => is_alone (place switched c) a b | None => false end)
  | None => false
  end.

Definition covers_the_plain (g : grid) : bool :=
  grid_fits g && (G + D <=? summit g)%Z && (stride g mod copies laid =? 0)%Z.
Definition rendering_reading : bool :=
  let is_state := among (states M) in let g := for_strategy laid in
  frame_fits && (1 <=? copies laid)%Z && forallb (fun b => is_state (source b)) (actions M)
  && covers_the_plain (for_numbers laid) && terms_inside (for_numbers laid) (charged asked_of_it)
  && (own_only laid || U.switches T implies table_fits (for_numbers laid) T)
  && covers_the_plain g && table_fits g T && (same_strategy laid implies (K <=? summit g)%Z && (stride g mod P =? 0)%Z).

Definition rendering_conditions : list (string * bool) := [
  ("reading", rendering_reading);
  ("written-cover", each_rendered written_cover);
  ("written-move", each_rendered written_move);
  ("written-numbers", each_rendered written_numbers);
  ("written-time", each_rendered (fun _ c a =>
     written_time (discounted asked_of_it) (for_numbers laid) c a (whole_along (for_numbers laid) c a)));
  ("written-set", forallb written_set (helpers laid));
  ("written-choices", same_actions laid implies negb (own_only laid) && each_cell (for_numbers laid) nothing_added);
  ("written-strategy", each_cell (for_strategy laid) strategy_rendered) ]%string.
End RenderingChecker.
