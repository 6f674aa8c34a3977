<?php
// The app's tables, and its User model as code outside a request uses it.

require __DIR__.'/app.php';

use Illuminate\Database\Schema\Blueprint;
use Illuminate\Support\Facades\{Hash, Schema};

bootKernel();

function migrate(): void
{
    Schema::create('sessions', function (Blueprint $table) {
        $table->string('id')->primary();
        $table->foreignId('user_id')->nullable();
        $table->string('ip_address', 45)->nullable();
        $table->text('user_agent')->nullable();
        $table->text('payload');
        $table->integer('last_activity');
    });
    Schema::create('users', function (Blueprint $table) {
        $table->id();
        $table->string('email')->nullable();
        $table->string('password')->nullable();
        $table->rememberToken();
        $table->text('ssn')->nullable();
        $table->text('preferences')->nullable();
    });
    User::create(['id' => 42, 'email' => 'ada@example.test', 'password' => Hash::make('secret')]);
    User::create(['id' => 43, 'email' => 'zoe@example.test', 'password' => Hash::make('secret')]);
}

function createUser(array $attributes): int
{
    return User::create($attributes)->id;
}

function findUser(int $id): array
{
    return User::findOrFail($id)->only('ssn', 'preferences');
}
