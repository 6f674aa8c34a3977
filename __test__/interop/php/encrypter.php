<?php
// Laravel's Encrypter and its cookie middleware. Keys and plaintexts are in hex.

require_once 'Illuminate/autoload.php';

use Illuminate\Contracts\Encryption\DecryptException;
use Illuminate\Cookie\Middleware\EncryptCookies;
use Illuminate\Encryption\Encrypter;
use Symfony\Component\HttpFoundation\{Cookie, Request, Response};

function encrypter(array $config): Encrypter
{
    return new Encrypter(hex2bin($config['key']), $config['cipher']);
}

function encryptString(array $config, string $plain): string
{
    return encrypter($config)->encryptString(hex2bin($plain));
}

/** Null if Laravel refuses the payload. */
function decryptString(array $config, string $payload): ?string
{
    try {
        return bin2hex(encrypter($config)->decryptString($payload));
    } catch (DecryptException) {
        return null;
    }
}

function encryptValue(array $config, mixed $value): string
{
    return encrypter($config)->encrypt($value);
}

function decryptValue(array $config, string $payload): mixed
{
    return encrypter($config)->decrypt($payload);
}

/** The Set-Cookie header that leaves the middleware. */
function sendCookie(array $config, string $name, string $value): string
{
    $response = new Response();
    $response->headers->setCookie(Cookie::create($name, $value));
    (new EncryptCookies(encrypter($config)))->handle(new Request(), fn () => $response);

    return (string) $response->headers->getCookies()[0];
}

/** The value that a controller behind the middleware sees. */
function receiveCookie(array $config, string $name, string $payload): ?string
{
    $request = new Request(cookies: [$name => $payload]);
    (new EncryptCookies(encrypter($config)))->handle($request, fn () => new Response());

    return $request->cookies->get($name);
}
