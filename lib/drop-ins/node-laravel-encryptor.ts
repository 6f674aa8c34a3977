// node-laravel-encryptor's exports, which are the package's own `Encryptor`.

import * as encryptor from '../laravel/encryptor/index.js'

export type * from '../laravel/encryptor/index.js'

// A re-export would compile to a getter, which `jest.spyOn` cannot replace.
export import Encryptor = encryptor.Encryptor
export import EncryptorError = encryptor.EncryptorError
