from somabci.cli.app import main

main()
