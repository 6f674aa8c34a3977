/** The frames of a PHP value. `src/frames/php.rs` says what each holds. */
export const enum PhpTag {
  Null = 0x4e, // N
  True = 0x54, // T
  False = 0x46, // F
  Number = 0x6e, // n
  Json = 0x6a, // j
  Bigint = 0x69, // i
  String = 0x73, // s
  Property = 0x70, // p
  List = 0x5b, // [
  Map = 0x7b, // {
  Object = 0x4f, // O
  Custom = 0x43, // C
  Enum = 0x45, // E
  Reference = 0x72, // r
}
