<?php

use Illuminate\Support\Str;

return [
    'driver' => env('SESSION_DRIVER', 'file'),
    'encrypt' => env('SESSION_ENCRYPT', false),
    'lifetime' => (int) env('SESSION_LIFETIME'),
    'cookie' => env('SESSION_COOKIE', Str::slug(env('APP_NAME'), '_').'_session'),
    'files' => storage_path('sessions'),
    'table' => 'sessions',
    // No sweeping: an expired session must still be there for Node to refuse.
    'lottery' => [0, 100],
    'expire_on_close' => false,
    'path' => '/',
    'domain' => null,
    'secure' => false,
    'same_site' => 'lax',
];
