(* Reads the numbers of a certificate into the functions that the checker takes.
   The theorem holds for any functions, so nothing here needs a proof. *)
From Coq Require Export Hexadecimal.
From ExactOCMDP Require Export Checker.

(* An integer, or nothing: an infinite entry or a missing rank. Coq reads hexadecimal digits far
   faster than it reads a Z, so they are kept as digits until the checker runs. *)
Inductive cell := X | Plus (digits : Number.uint) | Minus (digits : Number.uint).
Arguments Plus _%huint.
Arguments Minus _%huint.

Definition integer_in (x : cell) : option Z :=
  match x with
  | X => None
  | Plus digits => Some (Z.of_num_uint digits)
  | Minus digits => Some (- Z.of_num_uint digits)%Z
  end.
Definition number_in (x : cell) : Q := match integer_in x with Some n => inject_Z n | None => 0 end.
Definition scale_in (x : cell) : positive := Z.to_pos (Qnum (number_in x)).

Definition by_state {A} (states : list string) (default : A) (values : list A) : string -> A :=
  let index := index_of (combine states values) in
  fun q => match PositiveMap.find (key_of q) index with Some (_, value) => value | None => default end.

Fixpoint indexed {A} (read : Z -> A) (key : positive) (row : list cell) (done : PositiveMap.t A) : PositiveMap.t A :=
  match row with
  | [] => done
  | x :: rest =>
    let more := match integer_in x with Some n => PositiveMap.add key (read n) done | None => done end in
    indexed read (Pos.succ key) rest more
  end.

(* A row for each state, which begins at the level `first`. *)
Definition by_configuration {A} (read : Z -> A) states first (rows : list (list cell)) : configuration -> option A :=
  let empty := PositiveMap.empty A in
  let row_of := by_state states empty (map (fun row => indexed read first row empty) rows) in
  fun c => PositiveMap.find (Z.to_pos (level c)) (row_of (state c)).

Definition vector_of states (cells : list cell) := by_state states 0 (map number_in cells).
Definition polynomials_of states (rows : list (list cell)) := by_state states [] (map (map number_in) rows).
(* The factor brings a table to the scale of its bound. *)
Definition table_of states (factor : cell) :=
  let k := number_in factor in by_configuration (fun n => inject_Z n * k) states 1.
Definition rank_of states (cells : list cell) :=
  by_state states None (map (fun x => option_map Z.to_pos (integer_in x)) cells).
Definition ranks_of := by_configuration Z.to_pos.
(* Each entry times the factor. Beyond the levels of its rows, it has the nearest one's. *)
Definition numbers_of states (factor : Q) (first last : Z) rows : configuration -> Q :=
  let table := by_configuration (fun n => inject_Z n * factor) states (Z.to_pos first) rows in
  fun c => match table (At (state c) (Z.max first (Z.min last (level c)))) with Some x => x | None => 0 end.
Definition quotients (top bottom : configuration -> Q) c : Q := top c / bottom c.

Definition by_side (above below : configuration -> option positive) (is_up : bool) c : bool :=
  is_some (if is_up then above c else below c).
(* A state's name in one of the copies of a chain. *)
Definition with_suffix (suffixes : list string) (q : string) (copy : Z) : string :=
  String.append q (nth (Z.to_nat copy) suffixes EmptyString).
