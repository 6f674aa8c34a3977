// boringnode's error classes.

import { type ExceptionClass, exceptionClass } from './exception.js'

export const E_INSECURE_ENCRYPTER_KEY: ExceptionClass = exceptionClass(
  'E_INSECURE_ENCRYPTER_KEY',
  'The value of your key should be at least 16 characters long',
)
export const E_MISSING_ENCRYPTER_KEY: ExceptionClass = exceptionClass(
  'E_MISSING_ENCRYPTER_KEY',
  'Missing key. The key is required to encrypt values',
)
export const E_MISSING_ENCRYPTER_KEYS: ExceptionClass = exceptionClass(
  'E_MISSING_ENCRYPTER_KEYS',
  'Missing keys. At least one key is required to encrypt values',
)
export const E_MISSING_ENCRYPTER_ID: ExceptionClass = exceptionClass(
  'E_MISSING_ENCRYPTER_ID',
  'Missing id. The id is required to encrypt values',
)
export const E_INVALID_ENCRYPTER_ID: ExceptionClass = exceptionClass(
  'E_INVALID_ENCRYPTER_ID',
  'Invalid id. The id must be a non-empty string and cannot contain "."',
)
export const E_DETERMINISTIC_DRIVER_EXPIRES_IN_NOT_SUPPORTED: ExceptionClass = exceptionClass(
  'E_DETERMINISTIC_DRIVER_EXPIRES_IN_NOT_SUPPORTED',
  'Deterministic encryption does not support expiresIn',
)
export const E_BLIND_INDEX_PURPOSE_REQUIRED: ExceptionClass = exceptionClass(
  'E_BLIND_INDEX_PURPOSE_REQUIRED',
  'Blind index requires a non-empty purpose',
)
