from specrank.cli import main

main()
