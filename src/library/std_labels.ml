(* Opening this module puts the labelled modules in the place of the plain ones. *)

module Array = ArrayLabels
module Bytes = BytesLabels
module List = ListLabels
module String = StringLabels
