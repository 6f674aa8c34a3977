<?php

use Illuminate\Support\Str;

return [
    'default' => 'sqlite',
    'connections' => ['sqlite' => ['driver' => 'sqlite', 'database' => env('DB_DATABASE')]],
    'redis' => [
        'client' => 'phpredis',
        'options' => ['prefix' => Str::slug(env('APP_NAME'), '_').'_database_'],
        'default' => ['url' => env('REDIS_URL')],
    ],
];
