<?php
// What Laravel makes of a config file, and the file of `artisan config:cache`.

require __DIR__.'/app.php';

bootKernel();

function evaluate(string $source): mixed
{
    file_put_contents($file = base_path('evaluated.php'), $source);

    return require $file;
}

function cacheConfig(): void
{
    file_put_contents(app()->getCachedConfigPath(), '<?php return '.var_export(config()->all(), true).';');
}
