(* Finding things by the name of a state, without comparing it with all other names. *)
From Coq Require Export FMapPositive.
From ExactOCMDP Require Export Arithmetic.

(* The bits of a name, as a key. *)
Fixpoint key_of (name : string) : positive :=
  match name with
  | EmptyString => 1
  | String (Ascii.Ascii a b c d e f g h) rest =>
    let put (bit : bool) key := if bit then xI key else xO key in
    put a (put b (put c (put d (put e (put f (put g (put h (key_of rest))))))))
  end.

Definition index_of {A} (entries : list (string * A)) : PositiveMap.t (string * A) :=
  fold_right (fun entry => PositiveMap.add (key_of (fst entry)) entry) (PositiveMap.empty _) entries.

Definition look_up {A} (index : PositiveMap.t (string * A)) (q : string) : option A :=
  match PositiveMap.find (key_of q) index with
  | Some (found, value) => if String.eqb found q then Some value else None
  | None => None
  end.

Lemma look_up_is {A} names (f : string -> A) q value :
  look_up (index_of (map (fun q => (q, f q)) names)) q = Some value -> In q names /\ value = f q.
Proof.
  unfold look_up. induction names as [|first rest IH]; cbn [map index_of fold_right fst In].
  - now rewrite PositiveMap.gempty.
  - destruct (Pos.eq_dec (key_of q) (key_of first)) as [->|?]; [|rewrite PositiveMap.gso; intuition].
    rewrite PositiveMap.gss. destruct (String.eqb_spec first q); intuition congruence.
Qed.

(* The function f, with its values at these names computed once. *)
Definition remembered {A} (names : list string) (f : string -> A) : string -> A :=
  let index := index_of (map (fun q => (q, f q)) names) in
  fun q => match look_up index q with Some value => value | None => f q end.

Lemma remembered_is {A} names (f : string -> A) q : remembered names f q = f q.
Proof. unfold remembered. destruct look_up eqn:E; [now apply look_up_is in E|easy]. Qed.

Definition among (names : list string) : string -> bool :=
  let index := index_of (map (fun q => (q, tt)) names) in fun q => if look_up index q then true else false.

Lemma among_is names q : among names q = true -> In q names.
Proof. unfold among. destruct look_up eqn:E; [now apply (look_up_is names (fun _ => tt)) in E|easy]. Qed.
