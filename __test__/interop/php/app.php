<?php
// A small Laravel app, configured from the environment that support/app.js makes.

require_once 'Illuminate/autoload.php';

use Illuminate\Config\Repository;
use Illuminate\Foundation\{Application, Bootstrap};

class User extends Illuminate\Foundation\Auth\User
{
    public $timestamps = false;
    protected $guarded = [];
    protected $casts = ['ssn' => 'encrypted', 'preferences' => 'encrypted:array'];
}

class Kernel extends Illuminate\Foundation\Http\Kernel
{
    protected $bootstrappers = [
        Bootstrap\RegisterFacades::class,
        Bootstrap\RegisterProviders::class,
        Bootstrap\BootProviders::class,
    ];

    protected $middlewareGroups = [
        'web' => [
            Illuminate\Cookie\Middleware\EncryptCookies::class,
            Illuminate\Cookie\Middleware\AddQueuedCookiesToResponse::class,
            Illuminate\Session\Middleware\StartSession::class,
            Illuminate\Foundation\Http\Middleware\VerifyCsrfToken::class,
        ],
    ];
}

/** Plain text in place of error pages, whose views this app does not have. */
class Handler extends Illuminate\Foundation\Exceptions\Handler
{
    protected function prepareResponse($request, Throwable $e)
    {
        return response((string) $e, $this->isHttpException($e) ? $e->getStatusCode() : 500);
    }
}

function configuration(): Repository
{
    $guard = ['driver' => 'session', 'provider' => 'users'];

    return new Repository([
        'app' => [
            'key' => getenv('APP_KEY'),
            'cipher' => 'AES-256-CBC',
            'locale' => 'en',
            'providers' => [
                Illuminate\Auth\AuthServiceProvider::class,
                Illuminate\Cache\CacheServiceProvider::class,
                Illuminate\Cookie\CookieServiceProvider::class,
                Illuminate\Database\DatabaseServiceProvider::class,
                Illuminate\Encryption\EncryptionServiceProvider::class,
                Illuminate\Filesystem\FilesystemServiceProvider::class,
                Illuminate\Foundation\Providers\FoundationServiceProvider::class,
                Illuminate\Hashing\HashServiceProvider::class,
                Illuminate\Redis\RedisServiceProvider::class,
                Illuminate\Session\SessionServiceProvider::class,
                Illuminate\Translation\TranslationServiceProvider::class,
                Illuminate\Validation\ValidationServiceProvider::class,
                Illuminate\View\ViewServiceProvider::class,
            ],
        ],
        'auth' => [
            'defaults' => ['guard' => 'web'],
            'guards' => ['web' => $guard, 'admin' => $guard],
            'providers' => ['users' => ['driver' => 'eloquent', 'model' => User::class]],
        ],
        'cache' => ['prefix' => 'laravel_cache', 'stores' => ['redis' => ['driver' => 'redis']]],
        'database' => [
            'default' => 'sqlite',
            'connections' => ['sqlite' => ['driver' => 'sqlite', 'database' => getenv('DB_DATABASE')]],
            'redis' => [
                'client' => 'phpredis',
                'options' => ['prefix' => 'laravel_database_'],
                'default' => ['url' => getenv('REDIS_URL')],
            ],
        ],
        'hashing' => ['driver' => 'bcrypt', 'bcrypt' => ['rounds' => 4]],
        'logging' => ['default' => 'errors', 'channels' => ['errors' => ['driver' => 'errorlog']]],
        'session' => [
            'driver' => getenv('SESSION_DRIVER'),
            'encrypt' => getenv('SESSION_ENCRYPT') === 'true',
            'lifetime' => (int) getenv('SESSION_LIFETIME'),
            'cookie' => getenv('SESSION_COOKIE'),
            'files' => getenv('SESSION_FILES'),
            'table' => 'sessions',
            // No sweeping: an expired session must still be there for Node to refuse.
            'lottery' => [0, 100],
            'expire_on_close' => false,
            'path' => '/',
            'domain' => null,
            'secure' => false,
            'same_site' => 'lax',
        ],
        'view' => ['paths' => [], 'compiled' => getenv('APP_FOLDER')],
    ]);
}

function bootKernel(): Kernel
{
    $app = new Application(getenv('APP_FOLDER'));
    is_dir($cache = $app->bootstrapPath('cache')) || mkdir($cache, recursive: true);
    $app->instance('env', 'production');
    $app->instance('config', configuration());
    $app->instance('request', Illuminate\Http\Request::capture());
    $app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Handler::class);
    $kernel = $app->make(Kernel::class);
    $kernel->bootstrap();

    return $kernel;
}
