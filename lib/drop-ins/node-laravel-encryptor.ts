// node-laravel-encryptor's exports, which are the package's own `Encryptor`.

export * from '../laravel/encryptor/index.js'
