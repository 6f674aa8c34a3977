<?php

use Illuminate\Support\Str;

return ['prefix' => Str::slug(env('APP_NAME'), '_').'_cache', 'stores' => ['redis' => ['driver' => 'redis']]];
