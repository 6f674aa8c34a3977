<?php
// Loads a .env file as Laravel does when it boots.

require_once 'Illuminate/autoload.php';
require_once 'Dotenv/autoload.php';

use Dotenv\Dotenv;
use Dotenv\Exception\InvalidFileException;
use Illuminate\Support\Env;

/** What `env()` gives for each of the names that is set, or null if the file is refused. */
function readEnvFile(string $path, array $names): ?object
{
    // This makes a new repository, which has forgotten the last file.
    Env::enablePutenv();
    $repository = Env::getRepository();
    try {
        $loaded = Dotenv::create($repository, dirname($path), basename($path))->load();
    } catch (InvalidFileException) {
        return null;
    }
    $values = [];
    foreach ([...array_keys($loaded), ...$names] as $name) {
        if ($repository->has($name)) $values[$name] = Env::get((string) $name);
    }
    foreach (array_keys($loaded) as $name) $repository->clear($name);
    return (object) $values;
}
