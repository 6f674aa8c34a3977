/**
 * - `Encryptor` reads and writes what Laravel encrypts, and replaces node-laravel-encryptor.
 * - `LaCrypta` and `EncryptoService` replace la-crypta and open-encrypto-object, weak formats and all.
 * - `FieldCipher` is the safe way to encrypt fields, and moves data off the others.
 *
 * The declarations and their comments are compiled from `lib/`.
 *
 * @packageDocumentation
 */
export * from './dist/index.js'
