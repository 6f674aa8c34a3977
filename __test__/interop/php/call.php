<?php
// php call.php SCRIPT FUNCTION: calls FUNCTION with each list of arguments in the JSON on standard input.

// Laravel 8 and Serializable are older than this PHP. Anything worse than a deprecation fails the call.
error_reporting(E_ALL & ~E_DEPRECATED);
ini_set('display_errors', 'stderr');
set_error_handler(
    fn ($level, $message, $file, $line) => error_reporting() & $level
        ? throw new ErrorException($message, 0, $level, $file, $line)
        : true
);

require $argv[1];

$calls = json_decode(stream_get_contents(STDIN), true, flags: JSON_THROW_ON_ERROR);
echo json_encode(array_map(fn ($arguments) => $argv[2](...$arguments), $calls), JSON_THROW_ON_ERROR);
