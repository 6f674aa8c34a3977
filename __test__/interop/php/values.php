<?php
// PHP's own serialize and unserialize. Serialized values are in hex.

require __DIR__.'/classes.php';

use Shop\{Account, Legacy, Money, Plan};

/** The value of a recipe from support/php-values.js. */
function build(array $recipe): mixed
{
    [$kind, $content] = $recipe;
    $pairs = fn () => array_combine(
        array_map('hex2bin', array_column($content, 0)),
        array_map('build', array_column($content, 1)),
    );

    return match ($kind) {
        'literal' => $content,
        'int' => (int) $content,
        'float' => unpack('E', hex2bin($content))[1],
        'string' => hex2bin($content),
        'list' => array_map('build', $content),
        'twice' => array_fill(0, 2, build($content)),
        'map' => $pairs(),
        'stdClass' => (object) $pairs(),
        'Account' => new Account(...array_map('build', $content)),
        'Money' => new Money(...array_map('build', $content)),
        'Legacy' => new Legacy(hex2bin($content)),
        'Plan' => constant(Plan::class.'::'.$content),
    };
}

function serializeRecipe(array $recipe): string
{
    return bin2hex(serialize(build($recipe)));
}

/** PHP's own spelling of a serialized value, so that equal values have equal bytes. */
function respell(string $serialized): string
{
    return bin2hex(serialize(unserialize(hex2bin($serialized))));
}

/** Objects of every kind, with shared objects, a shared array and both kinds of cycle. */
function serializeGraph(): string
{
    $account = new Account('Ada', 'admin', 'own', 'inherited');
    $node = (object) ['label' => 'loop'];
    $node->next = $node;
    $tags = ['a'];
    $ring = ['size' => 1];
    $ring['self'] = &$ring;
    $count = 7;

    return bin2hex(serialize([
        'count' => &$count,
        'sameCount' => &$count,
        'tags' => &$tags,
        'sameTags' => &$tags,
        'ring' => &$ring,
        'account' => $account,
        'sameAccount' => $account,
        'node' => $node,
        'price' => new Money(100, 'EUR'),
        'legacy' => new Legacy("\xff\x00"),
        'plan' => Plan::Free,
        'samePlan' => Plan::Free,
        'date' => new DateTimeImmutable('2024-02-29 12:00:00 UTC'),
    ]));
}

/** What PHP code finds in the graph, through the classes' own methods. */
function examineGraph(string $serialized): array
{
    $graph = unserialize(hex2bin($serialized));
    $graph['tags'][] = 'added in PHP';
    $graph['ring']['size']++;

    return [
        'counts' => [$graph['count'], $graph['sameCount']],
        'sameTags' => $graph['sameTags'],
        'ringSize' => $graph['ring']['self']['self']['size'],
        'account' => $graph['account']->reveal(),
        'accountIsShared' => $graph['account'] === $graph['sameAccount'],
        'label' => $graph['node']->next->next->label,
        'nodeIsCycle' => $graph['node'] === $graph['node']->next,
        'price' => $graph['price']->reveal(),
        'legacy' => bin2hex($graph['legacy']->bytes),
        'plans' => [$graph['plan']->value, $graph['samePlan']->value],
        'date' => $graph['date']->format(DATE_ATOM),
    ];
}
