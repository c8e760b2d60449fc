(* Quick look-ups for the data of a certificate. The theorem holds for any functions, so nothing here needs a proof. *)
From Coq Require Import FMapPositive Hexadecimal.
From ExactOCMDP Require Export Checker.

Definition by_state {A} (default : A) (entries : list (string * A)) (q : string) : A :=
  match find (fun entry => String.eqb (fst entry) q) entries with Some entry => snd entry | None => default end.

Fixpoint indexed {A} (key : positive) (row : list (option A)) (done : PositiveMap.t A) : PositiveMap.t A :=
  match row with
  | [] => done
  | entry :: rest => indexed (Pos.succ key) rest (match entry with Some x => PositiveMap.add key x done | None => done end)
  end.

(* Each row begins at the level `first`. *)
Definition by_configuration {A} (first : positive) (rows : list (string * list (option A))) : configuration -> option A :=
  let maps := map (fun row => (fst row, indexed first (snd row) (PositiveMap.empty A))) rows in
  fun c => PositiveMap.find (Z.to_pos (level c)) (by_state (PositiveMap.empty A) maps (state c)).
