<?php
// One class for each way that PHP writes an object.

namespace Shop;

class Record
{
    private $secret;

    public function __construct($secret)
    {
        $this->secret = $secret;
    }

    public function inheritedSecret()
    {
        return $this->secret;
    }
}

class Account extends Record
{
    public function __construct(public $name, protected $role, private $secret, $inheritedSecret)
    {
        parent::__construct($inheritedSecret);
    }

    public function reveal(): array
    {
        return [$this->name, $this->role, $this->secret, $this->inheritedSecret()];
    }
}

class Money
{
    public function __construct(private $amount, private $currency) {}

    public function __serialize(): array
    {
        return [$this->amount, 'currency' => $this->currency];
    }

    public function __unserialize(array $data): void
    {
        [0 => $this->amount, 'currency' => $this->currency] = $data;
    }

    public function reveal(): array
    {
        return [$this->amount, $this->currency];
    }
}

class Legacy implements \Serializable
{
    public function __construct(public string $bytes) {}

    public function serialize(): string
    {
        return $this->bytes;
    }

    public function unserialize(string $bytes): void
    {
        $this->bytes = $bytes;
    }
}

enum Plan: string
{
    case Free = 'free';
    case Pro = 'pro';
}
