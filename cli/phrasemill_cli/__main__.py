from phrasemill_cli.main import main

main()
