<?php
// A small Laravel app, in the folder that support/app.js makes.

require_once 'Illuminate/autoload.php';

use Illuminate\Foundation\{Application, Bootstrap};

class User extends Illuminate\Foundation\Auth\User
{
    public $timestamps = false;
    protected $guarded = [];
    protected $casts = ['ssn' => 'encrypted', 'preferences' => 'encrypted:array'];
}

class EncryptCookies extends Illuminate\Cookie\Middleware\EncryptCookies
{
    public function __construct(Illuminate\Contracts\Encryption\Encrypter $encrypter)
    {
        parent::__construct($encrypter);
        static::$serialize = env('COOKIES_SERIALIZE', false);
        $this->except = [env('COOKIES_EXCEPT')];
    }
}

class Kernel extends Illuminate\Foundation\Http\Kernel
{
    protected $bootstrappers = [
        Bootstrap\LoadEnvironmentVariables::class,
        Bootstrap\LoadConfiguration::class,
        Bootstrap\RegisterFacades::class,
        Bootstrap\RegisterProviders::class,
        Bootstrap\BootProviders::class,
    ];

    protected $middlewareGroups = [
        'web' => [
            EncryptCookies::class,
            Illuminate\Cookie\Middleware\AddQueuedCookiesToResponse::class,
            Illuminate\Session\Middleware\StartSession::class,
            Illuminate\Foundation\Http\Middleware\VerifyCsrfToken::class,
        ],
    ];
}

/** Plain text in place of error pages, whose views this app does not have. */
class Handler extends Illuminate\Foundation\Exceptions\Handler
{
    protected function unauthenticated($request, $exception)
    {
        return response('', 401);
    }

    protected function prepareResponse($request, Throwable $e)
    {
        return response((string) $e, $this->isHttpException($e) ? $e->getStatusCode() : 500);
    }
}

function bootKernel(): Kernel
{
    $app = new Application(getenv('APP_FOLDER'));
    is_dir($cache = $app->bootstrapPath('cache')) || mkdir($cache, recursive: true);
    $app->instance('request', Illuminate\Http\Request::capture());
    $app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Handler::class);
    $kernel = $app->make(Kernel::class);
    $kernel->bootstrap();

    return $kernel;
}
