<?php
// The app's routes, for `php -S`.

error_reporting(E_ALL & ~E_DEPRECATED);

require __DIR__.'/app.php';

use Illuminate\Http\Request;
use Illuminate\Support\Carbon;
use Illuminate\Support\Facades\{Auth, Route};

$kernel = bootKernel();

Route::middleware('web')->group(function () {
    Route::get('/me', fn (Request $request) => [
        'userId' => Auth::id(),
        'theme' => $request->cookie('theme'),
        'csrfToken' => csrf_token(),
    ]);

    Route::post('/login/{guard?}', function (Request $request, string $guard = 'web') {
        abort_unless(Auth::guard($guard)->attempt($request->only('email', 'password')), 401);
        $request->session()->regenerate();
    });

    Route::post('/logout', function (Request $request) {
        Auth::logout();
        $request->session()->invalidate();
        $request->session()->regenerateToken();
    });

    Route::post('/profile', fn (Request $request) => $request->validate(
        ['email' => 'email'],
        ['email' => ':input is no address'],
    ));

    Route::post('/theme', fn (Request $request) => response('')->cookie('theme', $request->input('theme')));

    Route::post('/bytes', fn (Request $request) => $request->session()->put('bytes', hex2bin($request->input('hex'))));

    // The session is saved after this returns, by the clock that it has set back.
    Route::post('/backdate', fn (Request $request) => Carbon::setTestNow(now()->subMinutes($request->input('minutes'))));
});

$request = app('request');
$kernel->terminate($request, $kernel->handle($request)->send());
