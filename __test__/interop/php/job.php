<?php
// A queued job, as a worker wakes it.

require_once 'Illuminate/autoload.php';

class SendInvoice
{
    use Illuminate\Queue\SerializesModels;

    public $id;
    protected $email;
    private $total;

    public function properties(): array
    {
        return get_object_vars($this);
    }
}

function wake(string $hex): array
{
    return unserialize(hex2bin($hex))->properties();
}
