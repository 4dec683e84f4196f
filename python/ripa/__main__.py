from ripa_command import main

main()
